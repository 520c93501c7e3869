import type { CommittableDb } from './database.ts';
import { sql, type Sql } from './sql.ts';

export interface PageRequest {
  limit: number;
  offset: number;
}

export interface Pagination extends PageRequest {
  total: number;
  hasMore: boolean;
}

interface Listing {
  select: Sql;
  from: Sql;
  orderBy: Sql;
  /** No row can pass 100 KB, so a full page fits and is not measured. */
  hasSmallRows?: boolean;
}

/** A page of large rows ends early, with the one that passes this. */
export const PAGE_BYTES: number = 10 * 1024 * 1024;

/** The first of these rows, as many as fit in a page. Postgres sends no more than those. */
export function withinPageBytes(rows: Sql): Sql {
  return sql`
    select (listed).* from (
      select listed, sum(lvng_private.footprint(to_json(listed)::text))
        over (rows between unbounded preceding and 1 preceding) as bytes_before
      from (${rows}) listed
    ) measured where coalesce(bytes_before, 0) < ${PAGE_BYTES}`;
}

/**
 * One page, and the number of all matches, as the end of the transaction. The count is a statement
 * of its own, so that it is right for a page past the end too. `orderBy` must leave no ties.
 */
export async function pageAndMayCommit<Row>(
  db: CommittableDb,
  { limit, offset }: PageRequest,
  { select, from, orderBy, hasSmallRows }: Listing,
): Promise<{ data: Row[]; pagination: Pagination }> {
  const rows = sql`select ${select} from ${from} order by ${orderBy} limit ${limit} offset ${offset}`;
  const [[count], data] = await Promise.all([
    db.query<{ total: number }>(sql`select count(*) as total from ${from}`),
    db.queryAndMayCommit<Row>(hasSmallRows ? rows : withinPageBytes(rows)),
  ]);
  const total = count?.total ?? 0;
  return { data, pagination: { limit, offset, total, hasMore: offset + data.length < total } };
}
