// How a column's values are written and read in JSON, by its type.
import { z } from 'zod';
import { time, uuid } from '../../core/operations/envelopes.ts';
import { id, parsedText } from '../../core/operations/fields.ts';
import type { Column } from './catalog.ts';

export const MAX_ARRAY_LENGTH = 10_000;

interface Codec {
  input: z.ZodType;
  output: z.ZodType;
}

const both = (schema: z.ZodType): Codec => ({ input: schema, output: schema });

function digits(read: (text: string) => boolean, expected: string): Codec {
  const message = `must be ${expected}, as a string or a number`;
  const input = z
    .union([z.string().max(1000), z.number()], {
      error: ({ input }) => (input === undefined ? undefined : message),
    })
    .transform((value) => String(value).trim())
    .refine(read, message);
  return { input, output: z.string() };
}

const isBigint = (text: string): boolean =>
  /^[+-]?\d+$/.test(text) && BigInt.asIntN(64, BigInt(text)) === BigInt(text);
const isDecimal = (text: string): boolean => /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,3})?$/i.test(text);

const isoDate = z.iso.date();
const isoTime = z.union([
  isoDate,
  z.iso.datetime({ offset: true, local: true }),
  z.iso.datetime({ offset: true, precision: -1 }),
]);

// A URL turns the + of an offset into a space.
const readTime = (text: string): string | undefined =>
  isoTime.safeParse(
    text
      .trim()
      .toUpperCase()
      .replace(/^(.{10}) /, '$1T')
      .replace(/ (?=\d\d:\d\d$)/, '+'),
  ).data;
const moment = parsedText(readTime, 'must be a time such as 2026-01-31T09:30:00Z').meta({
  format: 'date-time',
});

const readBytes = (text: string): string | undefined =>
  /^[\w+/\s-]*={0,2}\s*$/.test(text)
    ? `\\x${Buffer.from(text, 'base64').toString('hex')}`
    : undefined;

const anyJson = z.unknown().refine((value) => value !== undefined && value !== null);
const text = both(z.string());

const CODECS: Partial<Record<string, Codec>> = {
  uuid: { input: id, output: uuid },
  bool: both(z.boolean()),
  int2: both(z.int().min(-32_768).max(32_767)),
  int4: both(z.int32()),
  int8: digits(isBigint, 'a whole number of up to 64 bits'),
  numeric: digits(isDecimal, 'a decimal number'),
  // Postgres would read 1,5 as 15.
  money: digits(isDecimal, 'a decimal number'),
  float4: both(z.number()),
  float8: both(z.number()),
  date: {
    input: parsedText(
      (given) => isoDate.safeParse(given.trim()).data,
      'must be a date such as 2026-01-31',
    ).meta({ format: 'date' }),
    output: isoDate,
  },
  timestamptz: { input: moment, output: time },
  timestamp: { input: moment, output: z.string() },
  bytea: {
    input: parsedText(readBytes, 'must be base64').meta({ contentEncoding: 'base64' }),
    output: z.string().meta({ contentEncoding: 'base64' }),
  },
  json: { input: anyJson, output: z.unknown() },
  jsonb: { input: anyJson, output: z.unknown() },
  text,
  varchar: text,
  bpchar: text,
  citext: text,
};

/** Of any other type, such as inet or a composite. Postgres has the last word on these. */
const OTHER: Codec = { input: anyJson, output: z.unknown() };
const WRITTEN_AS_TEXT = /^(time|timetz|interval|inet|cidr|macaddr8?|ltree|\w+range)$/;

/** Whether Postgres alone can tell that a value is malformed or out of range. */
export const isCheckedByPostgres = ({ type, values }: Column): boolean =>
  !values && (!CODECS[type] || /^(numeric|money|float4|date|timestamp(tz)?)$/.test(type));

/** Whether it can be compared and sorted by. */
export const isComparable = ({ type, values, isArray }: Column): boolean =>
  !isArray &&
  !/^(jsonb?|bytea)$/.test(type) &&
  (values !== null || type in CODECS || WRITTEN_AS_TEXT.test(type));

/** Of one value, which for an array is one of its items. */
export function codecOf({ type, values, maxLength }: Column): Codec {
  if (values) return both(z.enum(values));
  if (maxLength === null) return CODECS[type] ?? (WRITTEN_AS_TEXT.test(type) ? text : OTHER);
  // Postgres counts characters, where `max` would count UTF-16 units.
  const fits = (value: string): boolean =>
    value.length <= maxLength || Array.from(value).length <= maxLength;
  return {
    ...text,
    input: z.string().refine(fits, `must have at most ${maxLength} characters`).meta({ maxLength }),
  };
}

/** Postgres would round a numeric that has too many decimals, but refuses one that is too large without naming it. */
function withinPrecision(schema: z.ZodType, { declaredType }: Column): z.ZodType {
  const [, precision, scale] = /^numeric\((\d+),(\d+)\)/.exec(declaredType) ?? [];
  if (!precision) return schema;
  const whole = Number(precision) - Number(scale);
  return schema.refine(
    (value) => !(Math.abs(Number(value)) > 10 ** whole),
    `must have at most ${whole} digits before the point`,
  );
}

export function schemaOf(column: Column, side: keyof Codec): z.ZodType {
  const item =
    side === 'input' ? withinPrecision(codecOf(column).input, column) : codecOf(column).output;
  const list = side === 'input' ? z.array(item).max(MAX_ARRAY_LENGTH) : z.array(item);
  const value = column.isArray ? list : item;
  const schema = column.isNullable ? value.nullable() : value;
  return column.description ? schema.describe(column.description) : schema;
}
