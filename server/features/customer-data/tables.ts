import type { CommittableDb } from '../../core/database/database.ts';
import { sql } from '../../core/database/sql.ts';

/** All but `name` is SQL that Postgres has quoted. */
export interface ExportedTable {
  name: string;
  relation: string;
  columns: string[];
  hasTenant: boolean;
  /** What puts its rows in an order with no ties. */
  key: { expression: string; type: string }[];
}

/**
 * Every table that a request may read, with the columns that it may read, less any ciphertext.
 * The best key is an index that starts with the customer and holds a unique key.
 */
export function exportedTables(db: CommittableDb): Promise<ExportedTable[]> {
  return db.queryAndMayCommit<ExportedTable>(sql`
    select case when n.nspname = 'app' then 'app.' else '' end || c.relname as name,
      format('%I.%I', n.nspname, c.relname) as relation, readable.shown as columns,
      'customer_id' = any (readable.columns) as "hasTenant",
      coalesce(best.key, '[{"expression": "t.ctid", "type": "tid"}]') as key
    from pg_class c join pg_namespace n on n.oid = c.relnamespace
    join lateral (
      select array_agg(quote_ident(attname) order by attnum) as columns,
        -- As JSON numbers, an app's bigints and numerics would be rounded by most readers.
        array_agg(case when n.nspname = 'app' then format('%s as %I', lvng_private.shown_value(attname, atttypid), attname)
          else quote_ident(attname) end order by attnum) as shown
      from pg_attribute
      where attrelid = c.oid and attnum > 0 and not attisdropped and has_column_privilege(c.oid, attnum, 'select')
        and atttypid <> 'lvng_private.sealed'::regtype
    ) readable on readable.columns is not null
    left join lateral (
      select case when bool_and(attnotnull)
        then json_agg(json_build_object('expression', format('t.%I', attname), 'type', format_type(atttypid, atttypmod)) order by place)
        -- A comparison with null has no answer, and the text of a row is never null.
        else json_build_array(json_build_object('expression', format('row(%s)::text', string_agg(format('t.%I', attname), ', ')), 'type', 'text'))
      end as key
      from pg_index i
      join lateral unnest(i.indkey::int2[]) with ordinality k (attnum, place) on true
      join pg_attribute a on a.attrelid = c.oid and a.attnum = k.attnum
      where i.indrelid = c.oid and i.indpred is null and i.indexprs is null and exists (
        select from pg_index u where u.indrelid = c.oid and u.indisunique and u.indpred is null and u.indkey::int2[] <@ i.indkey::int2[]
      )
      group by i.indexrelid, i.indnullsnotdistinct
      having (bool_and(attnotnull) or i.indnullsnotdistinct) and bool_and(has_column_privilege(c.oid, a.attnum, 'select'))
      order by bool_and(attnotnull) desc, bool_or(place = 1 and attname = 'customer_id') desc, count(*), i.indexrelid limit 1
    ) best on true
    where c.relkind in ('r', 'p') and c.relrowsecurity
      and (n.nspname = 'lvng' or (n.nspname = 'app' and 'customer_id' = any (readable.columns)))
    order by 1`);
}
