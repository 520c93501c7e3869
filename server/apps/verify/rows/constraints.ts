// What Postgres demands of a table's rows, and what its policies look at.
import type { CatalogTable } from '../../tables/catalog.ts';
import type { Session } from '../session.ts';

export interface Constraint {
  /** As an error names it. */
  name: string;
  /** Without `customer_id`. */
  columns: string[];
  /** Of a check. */
  expression: string | null;
  reference: Reference | null;
}

export interface Reference {
  relation: string;
  columns: string[];
  hasCustomer: boolean;
  isDeferrable: boolean;
}

export interface Rules {
  constraints: Constraint[];
  /** By column, the text of its domains' checks, and of the team's policies that read it. */
  hints: Partial<Record<string, { domains: string[]; policies: string[] }>>;
}

export type ConstrainedTable = CatalogTable & Rules;

const namesOf = (relation: string, numbers: string): string => `array(
  select attname::text from unnest(${numbers}) with ordinality listed (attnum, place) join pg_attribute using (attnum)
  where attrelid = ${relation} and attname <> 'customer_id' order by place)`;

const CONSTRAINTS = `
  select conname::text as name, ${namesOf('conrelid', 'conkey')} as columns, pg_get_expr(conbin, conrelid) as expression, (
    select json_build_object('relation', format('%s.%I', relnamespace::regnamespace, relname), 'columns', ${namesOf('confrelid', 'confkey')},
      'hasCustomer', lvng_private.column_number(confrelid, 'customer_id') is not null, 'isDeferrable', condeferrable)
    from pg_class target where target.oid = confrelid
  ) as reference
  from pg_constraint where conrelid = $1::regclass and contype in ('c', 'f')
  union all
  select relname::text, ${namesOf(
    'indrelid',
    `indkey::smallint[] || array(select refobjsubid::smallint from pg_depend where objid = indexrelid and refobjid = indrelid)`,
  )}, null, null
  from pg_index join pg_class index on index.oid = indexrelid where indrelid = $1::regclass and (indisunique or indisexclusion)
  order by 1`;

const HINTS = `
  select attname as name, array(
    with recursive layers (type) as (
      select atttypid union select coalesce(nullif(typbasetype, 0), typelem) from layers join pg_type on oid = type
    )
    select pg_get_expr(conbin, 0) from layers join pg_constraint on contypid = type and type <> 0 and contype = 'c' order by conname
  ) as domains, array(
    select distinct concat_ws(' AND ', pg_get_expr(polqual, polrelid), pg_get_expr(polwithcheck, polrelid))
    from pg_depend join pg_policy p on classid = 'pg_policy'::regclass and objid = p.oid
    where refobjid = attrelid and refobjsubid = attnum and not lvng_private.is_our_policy(polname) order by 1
  ) as policies
  from pg_attribute where attrelid = $1::regclass and attnum > 0 and not attisdropped`;

export async function withRules(session: Session, table: CatalogTable): Promise<ConstrainedTable> {
  const constraints = await session.query<Constraint>(CONSTRAINTS, [table.relation]);
  const hints = await session.query<{ name: string; domains: string[]; policies: string[] }>(
    HINTS,
    [table.relation],
  );
  return {
    ...table,
    constraints: constraints.filter(({ columns }) => columns.length > 0),
    hints: Object.fromEntries(hints.map((hint) => [hint.name, hint])),
  };
}

export const foreignKeysOf = ({ constraints }: Rules): (Constraint & { reference: Reference })[] =>
  constraints.flatMap(({ reference, ...rest }) => (reference ? [{ ...rest, reference }] : []));
