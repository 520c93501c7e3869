import { createRequire } from 'node:module';
import pg from 'pg';

/** "2026-01-02 03:04:05.678901+00" becomes "2026-01-02T03:04:05.678Z", with no Date in between. */
function toIsoTime(text: string): string {
  const fraction = text.slice(20, -3).padEnd(3, '0').slice(0, 3);
  return `${text.slice(0, 10)}T${text.slice(11, 19)}.${fraction}Z`;
}

const types = new pg.TypeOverrides();
types.setTypeParser(pg.types.builtins.TIMESTAMPTZ, toIsoTime);
types.setTypeParser(pg.types.builtins.DATE, String);
// Only counts and positions are bigints, and they stay far below 2^53.
types.setTypeParser(pg.types.builtins.INT8, Number);

export const parserOf = (typeId: number): ((text: string) => unknown) =>
  types.getTypeParser(typeId, 'text') as unknown as (text: string) => unknown;

// pg exports it with no types.
const { prepareValue } = createRequire(import.meta.url)('pg/lib/utils.js') as {
  prepareValue: (value: unknown) => string | Buffer | null;
};

export const asParameters = (values: unknown[]): (string | Buffer | null)[] =>
  values.map((value) => prepareValue(value));
