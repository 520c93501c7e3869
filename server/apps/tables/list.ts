// One page of a table. Its cost does not grow with the table: rows come by an index, and are counted only up to a limit.
import { z } from 'zod';
import type { CommittableDb } from '../../core/database/database.ts';
import { PAGE_BYTES } from '../../core/database/page.ts';
import { raw, sql, where, type Sql } from '../../core/database/sql.ts';
import { invalid } from '../../core/errors.ts';
import { paging, queryFlag } from '../../core/operations/fields.ts';
import { appStatement } from '../code/statements.ts';
import type { Column } from './catalog.ts';
import { conditionOf, filterSchemaOf, filtersIn, parameterOf, type Filter } from './filters.ts';
import {
  after,
  cursorOf,
  orderBy,
  orderOf,
  positionOf,
  readCursor,
  type Position,
} from './order.ts';
import type { Table } from './table.ts';

/** `ids_matching` and `ids_with` stop at the same number. */
export const MAX_COUNTED = 2000;

export const listPagination = z
  .object({
    limit: z.int(),
    offset: z.int(),
    total: z
      .int()
      .nullable()
      .describe(
        'The number of all matches. Past 2,000 it is null, unless `with_total` says otherwise.',
      ),
    hasMore: z.boolean(),
    cursor: z
      .string()
      .nullable()
      .describe('Gives the next page. Unlike `offset`, it is not upset by new rows.'),
  })
  .meta({ id: 'LvngTablePagination' });

const CONTROLS = {
  order: z
    .string()
    .optional()
    .describe(
      'Up to three columns, each with `-` before it for descending. Newest first when left out.',
    ),
  ...paging,
  cursor: z.string().optional(),
  with_total: queryFlag
    .optional()
    .describe(
      'True counts all matches, however many there are. False counts none, which is quickest.',
    ),
};
const search = z
  .string()
  .max(200)
  .optional()
  .describe('Words, each of which must begin a word of the row.');

type ListQuery = z.infer<z.ZodObject<typeof CONTROLS>> & { search?: string };

export function listQueryOf(table: Table): z.ZodObject {
  const filters = table.readable.map(
    (column) => [parameterOf(column.name), filterSchemaOf(column)] as const,
  );
  return z.strictObject({
    ...CONTROLS,
    ...(table.search.length > 0 && { search }),
    ...Object.fromEntries(filters),
  });
}

/** A condition whose index Postgres will not use under row-level security, and the function that looks it up instead. */
interface LookUp {
  condition: Sql;
  ids: Sql;
}

function lookUpOfSearch({ relation, search: names, columns }: Table, words: string): LookUp {
  const texts = columns
    .filter(({ name }) => names.includes(name))
    .map(({ quoted }) => `${quoted}::text`);
  return {
    condition: sql`lvng_private.search_words(customer_id, concat_ws(' ', ${raw(texts.join(', '))})) @@ (select lvng_private.search_query(${words}))`,
    ids: sql`lvng_private.ids_matching(${relation}::text::regclass, ${words})`,
  };
}

function lookUpOfFilter({ relation, isShared }: Table, filter: Filter): LookUp | undefined {
  const { column, operator, value } = filter;
  const isKeptFromIndex =
    column.isIndexed &&
    !column.isArray &&
    (column.values !== null || /^(numeric|citext)$/.test(column.type));
  if (isShared || !isKeptFromIndex || (operator !== 'eq' && operator !== 'in')) return undefined;
  return {
    condition: conditionOf(filter),
    ids: sql`lvng_private.ids_with(${relation}::text::regclass, ${column.name}, ${[value].flat()})`,
  };
}

/** `areMany` means that matches are common, so a page is soon found by reading the rows in order. */
async function conditionsOf(
  db: CommittableDb,
  table: Table,
  query: ListQuery,
): Promise<{ conditions: Sql[]; areMany: boolean }> {
  const filters = filtersIn(table.readable, query);
  const words = query.search?.trim();
  const searching = words ? lookUpOfSearch(table, words) : undefined;
  const conditions = filters.map(conditionOf);
  const lookUp = searching ?? filters.map((filter) => lookUpOfFilter(table, filter)).find(Boolean);
  if (!lookUp) return { conditions, areMany: false };
  const [found] = await db.query<{ ids: string | null }>(sql`select ${lookUp.ids}::text as ids`);
  if (found?.ids)
    return { conditions: [...conditions, sql`id = any (${found.ids}::uuid[])`], areMany: false };
  return {
    conditions: searching ? [...conditions, searching.condition] : conditions,
    areMany: true,
  };
}

function bytesOf({ quoted, type, isArray, values }: Column): string | [] {
  if (!isArray && (values || /^(uuid|bool|int[248]|float[48]|date|time\w*)$/.test(type))) return [];
  const isText = !isArray && /^(text|varchar|bpchar|bytea)$/.test(type);
  return `coalesce(${isText ? `octet_length(${quoted})` : `lvng_private.footprint(${quoted}::text)`}, 0)`;
}

type Row = Record<string, unknown>;

export async function listRows(
  db: CommittableDb,
  table: Table,
  query: ListQuery,
): Promise<{ data: Row[]; pagination: z.infer<typeof listPagination> }> {
  const { limit, offset, cursor } = query;
  if (cursor && offset > 0) throw invalid('offset', 'cannot be sent with a cursor');
  const terms = orderOf(table, query.order);
  const start: Position = cursor ? readCursor(terms, cursor) : { values: null, skip: offset };
  const { conditions, areMany } = await conditionsOf(db, table, query);

  const from = raw(`${table.relation} listed`);
  const columns = new Set([...table.readable, ...terms].map(({ quoted }) => quoted));
  const bytes = raw(['0::bigint', ...table.readable.flatMap(bytesOf)].join(' + '));
  // The limit is written out, so that Postgres keeps one plan for the statement. A page of large rows ends early.
  const [most, room] = [raw(String(limit)), raw(String(PAGE_BYTES))];
  const page = sql`
    select ${table.selection},
      case when lvng_has_next and (lvng_place = ${most} or lvng_bytes >= ${room}) then ${positionOf(terms)} end as lvng_position
    from (
      select *, lead(true) over so_far as lvng_has_next, row_number() over so_far as lvng_place, sum(lvng_size) over so_far as lvng_bytes
      from (
        select ${raw([...columns].join(', '))}, ${bytes} as lvng_size from ${from} ${where(...conditions, start.values && after(terms, start.values))}
        order by ${orderBy(terms)} limit ${raw(String(limit + 1))} ${start.skip > 0 ? sql`offset ${start.skip}` : raw('')}
      ) page window so_far as (rows unbounded preceding)
    ) measured where lvng_bytes - lvng_size < ${room} limit ${most}`;
  const count = sql`
    select count(*)::integer as total
    from (select from ${from} ${where(...conditions)} limit ${raw(query.with_total ? 'all' : String(MAX_COUNTED + 1))}) counted`;

  const [[counted], rows] = await Promise.all([
    (query.with_total ?? !areMany) ? db.query<{ total: number }>(appStatement(count)) : [],
    db.queryAndMayCommit<Row & { lvng_position: Position['values'] }>(appStatement(page)),
  ]);
  const last = rows.at(-1)?.lvng_position;
  const isCounted = counted && (query.with_total || counted.total <= MAX_COUNTED);
  return {
    data: rows.map(({ lvng_position: _position, ...row }) => row),
    pagination: {
      limit,
      offset,
      total: isCounted ? counted.total : null,
      hasMore: Boolean(last),
      cursor: last ? cursorOf(terms, last, start, rows.length) : null,
    },
  };
}
