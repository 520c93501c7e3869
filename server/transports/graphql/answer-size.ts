// A few rows of large JSON, repeated by aliases or by a relation that leads back, could otherwise
// make an answer of gigabytes.
import { ApiError } from '../../core/errors.ts';
import { footprintOf } from '../../core/json.ts';
import { MAX_ANSWER_MEGABYTES } from './caps.ts';

export const MAX_ANSWER_BYTES: number = MAX_ANSWER_MEGABYTES * 1024 * 1024;
const TOO_LARGE = `The answer is over the limit of ${MAX_ANSWER_MEGABYTES} MB: ask for less`;

/** The same rows, unless they outgrow `bytes`: then Postgres stops before it sends more. */
export function withinBytes(select: string, bytes: number): string {
  return `select * from (
    select answer.*, sum(octet_length(answer::text)) over (rows unbounded preceding) as bytes
    from (${select.replace(/;\s*$/, '')}) answer
  ) measured
  where case when bytes > ${bytes} then lvng_private.refuse(413, '${TOO_LARGE}') is null else true end`;
}

/** For rows that are still text, before Grafast parses them. Postgres counts brackets far more slowly. */
export function requireFootprintWithin(rows: readonly unknown[], bytes: number): void {
  let left = bytes;
  for (const row of rows as unknown[][]) {
    for (const value of row) if (typeof value === 'string') left -= footprintOf(value);
  }
  if (left < 0) throw new ApiError('PAYLOAD_TOO_LARGE', TOO_LARGE);
}

/** What is left of `room` after the value, in characters. It stops counting once that is below 0. */
export function roomAfter(value: unknown, room: number): number {
  let left = room - (typeof value === 'string' ? value.length : 0) - 2;
  if (left < 0 || typeof value !== 'object') return left;
  // Bytes were sent as base64.
  if (ArrayBuffer.isView(value)) return left - Math.ceil((value.byteLength * 4) / 3);
  if (Array.isArray(value)) {
    for (const item of value) left = roomAfter(item, left);
  } else {
    const fields = value as Record<string, unknown>;
    for (const name in fields) left = roomAfter(fields[name], left - name.length);
  }
  return left;
}

/** Returns the room that is left for more. */
export function requireRoomFor(answer: unknown, room: number = MAX_ANSWER_BYTES): number {
  const left = roomAfter(answer, room);
  if (left < 0) throw new ApiError('PAYLOAD_TOO_LARGE', TOO_LARGE);
  return left;
}
