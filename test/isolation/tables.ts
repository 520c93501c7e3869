import { hash } from 'node:crypto';
import type { TestDatabase } from '../support/database.ts';

export interface Table {
  name: string;
  isView: boolean;
  /** The column that names its customer, or null. */
  tenantColumn: string | null;
  /** Those that the request role may write. */
  insertable: string[];
  updatable: string[];
  idColumns: string[];
}

type Queryable = Pick<TestDatabase, 'query'>;

/** Every table and view in the database, whatever its schema, but for Postgres's own. */
export function allTables(database: Queryable): Promise<Table[]> {
  return database.query(`
    select c.oid::regclass::text as name, c.relkind = 'v' as "isView",
      case when c.oid = 'lvng.customers'::regclass then 'id'
        else min(a.attname::text) filter (where a.attname = 'customer_id') end as "tenantColumn",
      coalesce(array_agg(quote_ident(a.attname)) filter (where has_column_privilege('lvng_request', c.oid, a.attnum, 'insert')), '{}') as insertable,
      coalesce(array_agg(quote_ident(a.attname)) filter (where has_column_privilege('lvng_request', c.oid, a.attnum, 'update')), '{}') as updatable,
      coalesce(array_agg(quote_ident(a.attname)) filter (where a.atttypid = 'uuid'::regtype), '{}') as "idColumns"
    from pg_class c
    join pg_namespace n on n.oid = c.relnamespace
    join pg_attribute a on a.attrelid = c.oid and a.attnum > 0 and not a.attisdropped
    where c.relkind in ('r', 'p', 'v', 'm') and n.nspname !~ '^(pg_|information_schema$)'
    group by c.oid order by 1`);
}

export async function tenantTables(database: Queryable) {
  return (await allTables(database)).filter((table) => table.tenantColumn);
}

/** By table, `aggregate` over the customer's rows `t`. */
async function byTable(
  database: Queryable,
  tables: Table[],
  customerId: string,
  aggregate: string,
) {
  const text = tables
    .map(
      ({ name, tenantColumn }) =>
        `select '${name}' as name, ${aggregate} as value from ${name} t where ${tenantColumn} = $1`,
    )
    .join(' union all ');
  // Planning this costs many times what running it does, so it is prepared.
  const found = await database.query({ name: hash('md5', text), text }, [customerId]);
  return Object.fromEntries(found.map(({ name, value }) => [name, value]));
}

export const rowsOf = (
  database: Queryable,
  tables: Table[],
  customerId: string,
): Promise<Record<string, Record<string, unknown>[]>> =>
  byTable(database, tables, customerId, "coalesce(jsonb_agg(t order by t::text), '[]')");

/** A snapshot that reads no values. It changes with every insert, update and deletion. */
export const versionsOf = (database: Queryable, tables: Table[], customerId: string) =>
  byTable(
    database,
    tables.filter(({ isView }) => !isView),
    customerId,
    "count(*) || ' rows, written by ' || coalesce(sum(xmin::text::bigint), 0)",
  );
