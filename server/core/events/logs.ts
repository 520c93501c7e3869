// The two logs that a stream can be in. A conversation or a run is known by its id, and is in
// `lvng.events`. An app's table is known by its customer and its name, and is in `row_events`.
import type { Caller } from '../credentials/caller.ts';
import { sql, type Sql } from '../database/sql.ts';
import { ApiError } from '../errors.ts';
import type { TableStream } from '../modules/declarations.ts';
import { authorize } from '../operations/access.ts';

const UUID_LENGTH = 36;

const tableOf = (streamId: string): string => streamId.slice(UUID_LENGTH + 1);

export const isOfTable = (streamId: string): boolean => streamId.length > UUID_LENGTH;

/** The id of the stream of the table that a client names. Throws unless the caller may follow it. */
export function tableStreamId(
  tables: readonly TableStream[],
  caller: Caller,
  name: string,
): string {
  const table =
    tables.find((each) => each.table === name) ?? tables.find((each) => each.name === name);
  if (!table) throw new ApiError('NOT_FOUND', 'The app has no table of this name that has events');
  authorize(caller, table.access, { writes: false });
  return `${caller.customerId} ${table.relation}`;
}

/** Gives `head`, which is null when the caller may not read the stream, and `has_next`. */
export function locating(streamId: string, after: number | null | undefined): Sql {
  if (!isOfTable(streamId)) {
    return sql`
      select lvng_private.stream_head(${streamId}) as head, exists (
        select from lvng.events where stream_id = ${streamId} and number = ${after}::int + 1
      ) as has_next`;
  }
  return sql`
    select lvng_private.table_head(relation) as head,
      (lvng_private.row_events_after(relation, after, 1))[1].number is not distinct from after + 1 as has_next
    from (select to_regclass(${tableOf(streamId)}), ${after}::int) given (relation, after)`;
}

/** Gives a page of the stream, and what each of the readers may have of it. */
export function reading(streamId: string, after: number, readers: string): Sql {
  return isOfTable(streamId)
    ? sql`select verdicts, head, events, sights from lvng_private.read_table_stream(to_regclass(${tableOf(streamId)}), ${after}, ${readers})`
    : sql`select verdicts, head, events from lvng_private.read_stream(${streamId}, ${after}, ${readers})`;
}

/** Gives the `id` and the `head` of each stream. */
export function headsOf(streamIds: string[]): Sql {
  return sql`
    select id::text, head from lvng_private.stream_heads(${streamIds.filter((id) => !isOfTable(id))})
    union all
    select id, head from lvng_private.table_heads(${streamIds.filter(isOfTable)})`;
}
