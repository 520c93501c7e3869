import type { PgCodec, PgResource } from '@dataplan/pg';
import type { GraphqlParts, GraphqlTable } from '../../../core/modules/declarations.ts';

export type Tables = GraphqlParts['tables'];

/** The policies allow one value in it, so it is in no name and no argument. */
export const TENANT_COLUMN = 'customer_id';

/** As modules declare it: `workflows`, or `app.tickets`. */
export const declaredName = (schema: string | undefined, name: string): string =>
  schema === 'app' ? `app.${name}` : name;

export function tableNameOf(codec: PgCodec | undefined): string | undefined {
  const pg = codec?.attributes && codec.extensions?.pg;
  return pg && declaredName(pg.schemaName, pg.name);
}

export const settingsOf = (tables: Tables, codec: PgCodec | undefined): GraphqlTable | undefined =>
  tables[tableNameOf(codec) ?? ''];

/** Undefined for a function. */
export const tableOf = (resource: PgResource): string | undefined =>
  resource.parameters ? undefined : tableNameOf(resource.codec);

/** The columns that identify a row within its customer. */
export function keyOf(table: PgResource): readonly string[] {
  if (tableOf(table) === 'customers') return [];
  const primary = table.uniques.find((unique) => unique.isPrimary);
  return primary?.attributes.filter((column) => column !== TENANT_COLUMN) ?? [];
}

export function tableNamed(build: GraphileBuild.Build, name: string): PgResource {
  const table = Object.values(build.pgResources).find((one) => tableOf(one) === name);
  if (!table) throw new Error(`There is no table named ${name}`);
  return table;
}
