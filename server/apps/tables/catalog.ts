// An app's tables as Postgres describes them. Everything that is served for a table comes from this.
import type pg from 'pg';

/** What `configure_table` keeps. */
export interface Settings {
  /** In flat lists: operations, scopes and GraphQL. */
  name: string;
  /** In events. */
  singular: string;
  events: boolean;
  search: string[];
  audit: string[];
}

export interface Column {
  name: string;
  /** Ready for SQL. */
  quoted: string;
  /** As it was declared, such as `numeric(8,2)` or `app.status[]`. */
  declaredType: string;
  /** Under its domains and its array: the name in pg_type, and the type ready for a cast. */
  type: string;
  castType: string;
  domain: string | null;
  isArray: boolean;
  /** Of an enum, in its order. */
  values: string[] | null;
  /** Of a varchar or a char. */
  maxLength: number | null;
  isNullable: boolean;
  hasDefault: boolean;
  /** Postgres works it out, and takes no value for it. */
  isGenerated: boolean;
  mayRead: boolean;
  /** False for what the server or Postgres sets. */
  mayInsert: boolean;
  mayUpdate: boolean;
  /** It leads an index, after the customer. */
  isIndexed: boolean;
  references: { schema: string; table: string; column: string } | null;
  description: string | null;
  /** SQL for its value as the API shows it. */
  shown: string;
}

export interface CatalogTable {
  table: string;
  /** With its schema, ready for SQL. */
  relation: string;
  /** It is in schema app, and not in app_private. */
  isExposed: boolean;
  isShared: boolean;
  hasWorkspace: boolean;
  mayDelete: boolean;
  description: string | null;
  primaryKey: string[];
  /** Empty until a migration has configured the table. */
  settings: Partial<Settings>;
  columns: Column[];
}

export const OWN_COLUMNS = ['id', 'customer_id', 'created_at', 'updated_at'];

const COLUMNS = `
  select a.attname as name, quote_ident(a.attname) as quoted, format_type(a.atttypid, a.atttypmod) as "declaredType",
    base.typname as type, format('%s.%I', base.typnamespace::regnamespace, base.typname) as "castType",
    layers.domain, layers.is_array as "isArray",
    (select array_agg(enumlabel::text order by enumsortorder) from pg_enum where enumtypid = base.oid) as "values",
    case when base.typname in ('varchar', 'bpchar') and layers.modifier > 4 then layers.modifier - 4 end as "maxLength",
    not (a.attnotnull or layers.is_required) as "isNullable", a.atthasdef or a.attidentity <> '' or layers.has_default as "hasDefault",
    a.attgenerated <> '' or a.attidentity = 'a' as "isGenerated",
    has_column_privilege('lvng_request', c.oid, a.attnum, 'select') as "mayRead",
    is_writable and has_column_privilege('lvng_request', c.oid, a.attnum, 'insert') as "mayInsert",
    is_writable and has_column_privilege('lvng_request', c.oid, a.attnum, 'update') as "mayUpdate",
    exists (select from pg_index i where i.indrelid = c.oid and i.indpred is null and i.indkey[1] = a.attnum) as "isIndexed",
    (
      select json_build_object('schema', target.relnamespace::regnamespace, 'table', target.relname, 'column', other.attname)
      from pg_constraint k join pg_class target on target.oid = k.confrelid
      join pg_attribute other on other.attrelid = k.confrelid and other.attnum = k.confkey[array_position(k.conkey, a.attnum)]
      where k.conrelid = c.oid and k.contype = 'f' and a.attname <> 'customer_id' order by cardinality(k.conkey), k.conname limit 1
    ) as "references",
    col_description(c.oid, a.attnum) as description, lvng_private.shown_value(a.attname, a.atttypid) as shown
  from pg_attribute a join layers on layers.declared = a.atttypid and layers.declared_modifier = a.atttypmod
  join pg_type base on base.oid = layers.type and base.typtype <> 'd' and base.typcategory <> 'A',
  lateral (select not t.is_shared and a.attgenerated = '' and a.attidentity <> 'a' and a.attname <> all ($1)) own (is_writable)
  where a.attrelid = c.oid and a.attnum > 0 and not a.attisdropped order by a.attnum`;

// `layers` peels each column's type down through its domains and its array.
const TABLES = `
  with recursive layers (declared, declared_modifier, type, modifier, is_array, is_required, has_default, domain) as (
    select distinct atttypid, atttypmod, atttypid, atttypmod, false, false, false, null::text collate "C"
    from pg_attribute join lvng_private.app_tables on relation = attrelid where attnum > 0
    union all
    select declared, declared_modifier, case when y.typtype = 'd' then y.typbasetype else y.typelem end, greatest(modifier, y.typtypmod),
      is_array or y.typtype <> 'd', is_required or (y.typnotnull and not is_array), has_default or (y.typdefault is not null and not is_array),
      coalesce(domain, case when y.typtype = 'd' then y.typname::text end)
    from layers join pg_type y on y.oid = type where y.typtype = 'd' or y.typcategory = 'A'
  )
  select c.relname as "table", format('%s.%I', c.relnamespace::regnamespace, c.relname) as relation,
    c.relnamespace::regnamespace::text = 'app' as "isExposed", t.is_shared as "isShared", t.settings,
    lvng_private.has_workspace(c.oid) as "hasWorkspace", obj_description(c.oid, 'pg_class') as description,
    not t.is_shared and has_table_privilege('lvng_request', c.oid, 'delete') as "mayDelete",
    array(
      select attname::text from pg_constraint k join pg_attribute on attrelid = c.oid and attnum = any (k.conkey)
      where k.conrelid = c.oid and k.contype = 'p' and attname <> 'customer_id' order by array_position(k.conkey, attnum)
    ) as "primaryKey",
    (select coalesce(json_agg(each), '[]') from (${COLUMNS}) each) as columns
  from lvng_private.app_tables t join pg_class c on c.oid = t.relation order by c.relname`;

/** `client` is the owner's. */
export async function readTables(client: pg.Client): Promise<CatalogTable[]> {
  // Compiling the statement would take longer than running it.
  await client.query('set jit = off');
  return (await client.query<CatalogTable>(TABLES, [OWN_COLUMNS])).rows;
}
