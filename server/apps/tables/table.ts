import { raw, type Sql } from '../../core/database/sql.ts';
import type { Access } from '../../core/operations/access.ts';
import type { Resource, Verb } from '../api/definitions.ts';
import type { CatalogTable, Column, Settings } from './catalog.ts';
import { snakeCase } from './names.ts';

/** A table as it is served. */
export interface Table extends CatalogTable, Settings {
  path: string;
  /** The operations that its grants and `defineResource` allow. */
  verbs: Verb[];
  readable: Column[];
  /** The column that names a row in a path. A shared table may have none. */
  key: Column | undefined;
  /** The readable columns, as the API shows them. */
  selection: Sql;
  resource: Omit<Resource, 'table'>;
}

// Our driver reads these as the API shows them, which is quicker than having Postgres write JSON.
const READ_AS_THEY_ARE =
  /^(uuid|text|varchar|bpchar|bool|int[248]|numeric|timestamptz|date|jsonb?)$/;

function selecting({ quoted, shown, type, values, isArray }: Column): string {
  return !isArray && (values || READ_AS_THEY_ARE.test(type))
    ? quoted
    : `to_json(${shown}) as ${quoted}`;
}

function tableOf(found: CatalogTable, resource: Table['resource'] = {}): Table {
  const { table, columns, primaryKey } = found;
  const readable = columns.filter(({ mayRead }) => mayRead);
  const key =
    primaryKey.length === 1 ? readable.find(({ name }) => name === primaryKey[0]) : undefined;
  const isGranted: Record<Verb, boolean> = {
    list: true,
    get: key !== undefined,
    // A table may have nothing but the server's own columns.
    create: columns.some(({ mayInsert }) => mayInsert) || (columns.length === 4 && found.mayDelete),
    update: columns.some(({ mayUpdate }) => mayUpdate),
    delete: found.mayDelete,
  };
  const verbs = (Object.keys(isGranted) as Verb[]).filter(
    (verb) => isGranted[verb] && (resource.operations?.includes(verb) ?? true),
  );
  return {
    ...found,
    ...(found.settings as Settings),
    path: `/api/app/${/^[\w-]+$/.test(table) ? table : snakeCase(table)}`,
    verbs,
    readable,
    key,
    selection: raw(readable.map(selecting).join(', ')),
    resource,
  };
}

/** Those that requests reach. */
export function servedTables(catalog: CatalogTable[], resources: Map<string, Resource>): Table[] {
  return catalog
    .filter(
      ({ isExposed, settings, columns }) =>
        isExposed && settings.name && columns.some(({ mayRead }) => mayRead),
    )
    .map((each) => tableOf(each, resources.get(each.table)));
}

/** Any key that reads may read a shared table, as its policy says. */
export function accessTo({ name, isShared, hasWorkspace }: Table, verb: 'read' | 'write'): Access {
  return isShared
    ? { scope: 'any', inWorkspace: true }
    : { scope: `${name}:${verb}`, inWorkspace: hasWorkspace };
}

export const eventsOf = ({ events, singular }: Table): string[] =>
  events ? ['created', 'updated', 'deleted'].map((change) => `${singular}.${change}`) : [];
