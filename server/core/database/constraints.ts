import { sql, type Sql } from './sql.ts';

/** What the catalog knows of a constraint, for telling a caller why it failed. */
export interface Constraint {
  /** The constraint's comment. */
  message: string | null;
  /** In an app's table, the columns that it is about. Our own constraints have the field in their name. */
  fields: string[] | null;
}

export type Constraints = ReadonlyMap<string, Constraint>;

interface Place {
  schema?: string;
  /** Of a table or a domain. */
  owner?: string;
  name?: string;
}

export const constraintKey = ({ schema, owner, name }: Place): string =>
  JSON.stringify([schema, owner, name]);

export type ConstraintRow = Constraint & Place;

/** A unique index fails like a constraint, and Postgres lists the columns of its expressions only as dependencies. */
export const CONSTRAINTS: Sql = sql`
  select n.nspname as schema, coalesce(c.relname, t.typname) as owner, name, message, case when n.nspname !~ '^lvng' then array(
    select attname::text from pg_attribute
    where attrelid = relation and attnum = any (columns) and attname <> 'customer_id' order by array_position(columns, attnum)
  ) end as fields
  from (
    select connamespace, conrelid, contypid, conname, conkey, obj_description(oid, 'pg_constraint') from pg_constraint
    union all
    select i.relnamespace, indrelid, 0, i.relname, indkey::int2[] || array(
      select refobjsubid::int2 from pg_depend where objid = indexrelid and refobjid = indrelid and indexprs is not null
    ), obj_description(indexrelid, 'pg_class')
    from pg_index join pg_class i on i.oid = indexrelid
    where indisunique and not exists (select from pg_constraint where conindid = indexrelid and contype <> 'f')
  ) rules (namespace, relation, domain, name, columns, message)
  join pg_namespace n on n.oid = namespace
  left join pg_class c on c.oid = relation
  left join pg_type t on t.oid = domain
  where n.nspname in ('app', 'app_private') or (n.nspname in ('lvng', 'lvng_private') and message is not null)`;
