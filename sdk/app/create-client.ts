import type { Input, Item, ListName, NamesOf, Output } from '../client.ts';
import { LvngClient } from '../client.ts';
import { LvngError } from '../errors.ts';
import { Transport, type CallOptions, type ClientOptions } from '../transport.ts';
import { LiveList, type ListSource, type LvngLiveList } from './live-list.ts';
import { TableFeed, type TableRow } from './table-feed.ts';
import { TABLES } from './tables.ts';

export type LvngTableName = keyof typeof TABLES;

type ListOf<Table extends LvngTableName> = (typeof TABLES)[Table]['list'];

export type LvngRow<Table extends LvngTableName> = Item<ListOf<Table>>;

/** A list's filters, `search` and `order`. `limit` is the number of rows to keep, and 100 when left out. */
export type LvngFilter<Table extends LvngTableName> = Omit<
  Input<ListOf<Table>>,
  'offset' | 'cursor' | 'with_total'
>;

interface AppCalls {
  /** Inserts up to 1,000 rows, all or nothing. */
  call<Name extends NamesOf<{ takesList: true }>>(
    name: Name,
    rows: Input<Name>[],
    options?: CallOptions,
  ): Promise<{ success: true; data: (Output<Name> & { data: unknown })['data'][] }>;

  /**
   * A list that stays current, also across a lost connection.
   *
   * @example
   * const stop = client.watch('projects', { open: true }).subscribe(({ rows }) => render(rows));
   */
  watch<Table extends LvngTableName>(
    table: Table,
    filter?: LvngFilter<Table>,
  ): LvngLiveList<LvngRow<Table>>;
}

export type LvngAppClient = AppCalls & LvngClient;

interface AnyFilter extends Record<string, unknown> {
  limit?: number;
  order?: string;
  search?: string;
}

const WATCHED_ROWS = 100;

function readerOf(
  client: LvngClient,
  list: ListName,
  { limit = WATCHED_ROWS, ...filter }: AnyFilter,
): ListSource['read'] {
  return async (signal) => {
    const rows: TableRow[] = [];
    for (let cursor: string | null | undefined; ;) {
      const input = { ...filter, limit: limit - rows.length, cursor, with_total: false } as never;
      const page = (await client.call(list, input, { signal })) as unknown as {
        data: TableRow[];
        pagination: { cursor: string | null };
      };
      rows.push(...page.data);
      cursor = page.pagination.cursor;
      if (!cursor || rows.length >= limit) return { rows, hasMore: Boolean(cursor) };
    }
  };
}

/**
 * Calls the app's operations and the built-in ones.
 *
 * @example
 * const client = createClient({ url: 'http://127.0.0.1:3000', token: process.env.LVNG_API_KEY });
 * const { data: me } = await client.call('me_get');
 */
export function createClient(options: ClientOptions): LvngAppClient {
  // A list tries again by itself, and has to know at once that it is offline.
  const impatient = { ...options, retries: 0 };
  const [transport, reader] = [new Transport(impatient), new LvngClient(impatient)];
  const known = new Map<string, { list: ListName; search: readonly string[] }>(
    Object.entries(TABLES),
  );
  const feeds = new Map<string, TableFeed>();

  function watch(table: string, filter: AnyFilter = {}): LiveList {
    const { list, search = [] } = known.get(table) ?? {};
    if (!list) {
      throw new LvngError(0, {
        code: 'UNKNOWN_OPERATION',
        message: `This client has no table named ${table} that has a list and events. If the table is new, run lvng generate`,
      });
    }
    const feed = feeds.get(table) ?? new TableFeed(transport, table);
    feeds.set(table, feed);
    const deciding = [
      // A column that is named like a control, such as `order`, is filtered as `_order`.
      ...Object.keys(filter).flatMap((name) => [name, name.replace(/^_/, '')]),
      ...(filter.order?.split(',') ?? []).map((term) => term.trim().replace(/^[-+]/, '')),
      ...(filter.search ? search : []),
    ];
    return new LiveList({ feed, read: readerOf(reader, list, filter), deciding });
  }
  return Object.assign(new LvngClient(options), { watch }) as unknown as LvngAppClient;
}
