import { createRequire } from 'node:module';
import pg from 'pg';

/** "2026-01-02 03:04:05.678901+00" becomes "2026-01-02T03:04:05.678Z", with no Date in between. */
function toIsoTime(text: string): string {
  // Such as infinity, which an app's column may hold.
  if (text[4] !== '-' || !text.endsWith('+00')) return text;
  const fraction = text.slice(20, -3).padEnd(3, '0').slice(0, 3);
  return `${text.slice(0, 10)}T${text.slice(11, 19)}.${fraction}Z`;
}

const types = new pg.TypeOverrides();
types.setTypeParser(pg.types.builtins.TIMESTAMPTZ, toIsoTime);
types.setTypeParser(pg.types.builtins.DATE, String);
// In our own statements only counts and positions are bigints, and they stay far below 2^53.
types.setTypeParser(pg.types.builtins.INT8, Number);

const INT8 = 20;
const TEXT_ARRAY = 1009;
/** Arrays of numerics and of dates, which pg would round and shift. */
const INEXACT_ARRAYS = [1231, 1182];

/** With `isExact`, as for an app's own statements, no number is rounded: a bigint stays text. */
export function parserOf(typeId: number, isExact = false): (text: string) => unknown {
  if (isExact && typeId === INT8) return String;
  const readAs = isExact && INEXACT_ARRAYS.includes(typeId) ? TEXT_ARRAY : typeId;
  return types.getTypeParser(readAs, 'text') as unknown as (text: string) => unknown;
}

// pg exports it with no types.
const { prepareValue } = createRequire(import.meta.url)('pg/lib/utils.js') as {
  prepareValue: (value: unknown) => string | Buffer | null;
};

export const asParameters = (values: unknown[]): (string | Buffer | null)[] =>
  values.map((value) => prepareValue(value));
