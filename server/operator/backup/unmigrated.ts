// A restore builds the schema from the migrations, so what was made by hand would not come back.
import type pg from 'pg';
import { asOwner } from '../../core/database/owner.ts';
import { IS_DATA_SCHEMA, QUEUE_SCHEMA, SIGN_IN_SCHEMA } from './catalog.ts';
import { replay, type History } from './replay.ts';

export interface SchemaObject {
  kind: 'table' | 'column' | 'view' | 'index' | 'sequence' | 'function' | 'policy' | 'trigger';
  schema: string;
  /** Of the table, for what belongs to one. */
  name: string;
  part: string | null;
}

export const labelOf = ({ kind, schema, name, part }: SchemaObject): string =>
  `${kind} ${schema}.${name}${part === null ? '' : `.${part}`}`;

const OBJECTS = `
  select kind, nspname as schema, name, part from (
    select relnamespace, relname::text, null::text, case relkind
      when 'v' then 'view' when 'm' then 'view' when 'S' then 'sequence' else 'table' end
    from pg_class where relkind in ('r', 'p', 'v', 'm', 'S')
    union all
    select relnamespace, relname, part, kind from pg_class c join (
      select attrelid, attname::text, 'column' from pg_attribute where attnum > 0 and not attisdropped
      union all select indrelid, relname, 'index' from pg_index join pg_class i on i.oid = indexrelid
      union all select polrelid, polname, 'policy' from pg_policy
      union all select tgrelid, tgname, 'trigger' from pg_trigger where not tgisinternal
    ) parts (relation, part, kind) on relation = c.oid where relkind in ('r', 'p')
    union all
    select distinct pronamespace, proname, null, 'function' from pg_proc
  ) objects (namespace, name, part, kind)
  join pg_namespace n on n.oid = namespace
  where ${IS_DATA_SCHEMA} and nspname not in ('${SIGN_IN_SCHEMA}', '${QUEUE_SCHEMA}')
  order by 2, 3, 4 nulls first`;

const objectsIn = async (client: pg.Client): Promise<SchemaObject[]> =>
  (await client.query<SchemaObject>(OBJECTS)).rows;

/** Replays the migrations in a scratch database, which also shows that a restore can. */
function objectsMadeBy(databaseUrl: string, history: History): Promise<SchemaObject[]> {
  const scratchUrl = new URL(databaseUrl);
  scratchUrl.pathname += '_rehearsal';
  return asOwner(databaseUrl, async (client) => {
    const scratch = client.escapeIdentifier(scratchUrl.pathname.slice(1));
    await client.query("select pg_advisory_lock(hashtextextended('lvng.rehearsal', 0))");
    await client.query(`drop database if exists ${scratch}`);
    await client.query(`create database ${scratch} template template0`);
    try {
      return await asOwner(scratchUrl.href, async (rehearsal) => {
        await rehearsal.query('begin');
        await replay(rehearsal, history);
        return objectsIn(rehearsal);
      });
    } finally {
      await client.query(`drop database ${scratch}`);
    }
  });
}

/** What the database holds and no migration makes. A table stands for its parts. */
export async function findUnmigrated(
  client: pg.Client,
  databaseUrl: string,
  history: History,
): Promise<SchemaObject[]> {
  const made = new Set((await objectsMadeBy(databaseUrl, history)).map(labelOf));
  const isOfMadeTable = (object: SchemaObject): boolean =>
    made.has(labelOf({ ...object, kind: 'table', part: null }));
  return (await objectsIn(client)).filter(
    (object) => !made.has(labelOf(object)) && (object.part === null || isOfMadeTable(object)),
  );
}
