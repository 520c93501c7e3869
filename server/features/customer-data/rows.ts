import type { InScope } from '../../core/database/database.ts';
import { join, raw, sql, where, type Sql } from '../../core/database/sql.ts';
import type { ExportedTable } from './tables.ts';

const FIRST_PAGE = 50;
const LONGEST_PAGE = 2000;
/** A page ends with the row that passes this. */
const PAGE_BYTES = 2 * 1024 * 1024;

interface Row {
  json: string;
  position: string[];
}

function pageOf(
  { relation, columns, hasTenant, key: wholeKey }: ExportedTable,
  after: string[] | undefined,
  limit: number,
): Sql {
  // With the customer in the comparison too, Postgres would scan from the customer's first row for every page.
  const key = wholeKey.filter(
    ({ expression }) => expression !== 't.customer_id' || wholeKey.length === 1,
  );
  const expressions = key.map(({ expression }) => expression);
  const order = raw(expressions.join(', '));
  const isNext =
    after &&
    sql`(${order}) > (${join(key.map(({ type }, index) => sql`${after[index]}::text::${raw(type)}`))})`;
  // The policies decide. The first condition lets an index narrow the search where theirs would not.
  return sql`
    select json, position from (
      select *, sum(octet_length(json)) over (rows between unbounded preceding and 1 preceding) as bytes_before from (
        select (select to_json(r.*)::text from (select ${raw(columns.join(', '))}) r) as json,
          array[${raw(expressions.map((expression) => `${expression}::text`).join(', '))}] as position
        from ${raw(relation)} t ${where(hasTenant && sql`t.customer_id = (select lvng_private.customer_id())`, isNext)}
        order by ${order} limit ${raw(String(limit))}
      ) page
    ) measured where coalesce(bytes_before, 0) < ${PAGE_BYTES}`;
}

/** Pages of rows as JSON texts of one line. Each has its own transaction, so a slow client holds no connection. */
export async function* pagesOf(table: ExportedTable, inScope: InScope): AsyncGenerator<string[]> {
  let after: string[] | undefined;
  for (let limit = FIRST_PAGE; ;) {
    const { text, values } = pageOf(table, after, limit);
    const rows = await inScope((db) => db.queryAndMayCommit<Row>({ text, values, isAdHoc: true }));
    if (rows.length === 0) return;
    // A column of type json keeps the line breaks that it was given between its values.
    yield rows.map(({ json }) => json.replace(/[\r\n]/g, ' '));
    after = rows.at(-1)?.position;
    limit = Math.min(rows.length * 2, LONGEST_PAGE);
  }
}
