// The inputs that operations share, read as people send them.
import { z } from 'zod';
import { parseId } from '../ids.ts';

const MAX_JSON_OBJECT_BYTES = 256 * 1024;
const MAX_JSON_OBJECT_VALUES = 5000;

export type JsonObject = Record<string, unknown>;

/** Turns text into what `read` makes of it, or refuses it with `message` when that is undefined. */
export function parsedText<Value>(
  read: (text: string) => Value | undefined,
  message: string,
): z.ZodType<Value, string> {
  return z.string().transform((text, context) => {
    const value = read(text);
    if (value !== undefined) return value;
    context.issues.push({ code: 'custom', message, input: text });
    return z.NEVER;
  });
}

export const id = parsedText(parseId, 'must be a UUID').describe(
  'A UUID. A prefix such as `usr_` is ignored.',
);

/** At least one character that is not blank. It is kept as it was sent. */
export function nonBlank(maxLength: number): z.ZodString {
  return z.string().max(maxLength).regex(/\S/, 'must not be blank');
}

export const name = nonBlank(200);
export const description = z.string().max(10_000);

export const email = z
  .string()
  .trim()
  .toLowerCase()
  .max(320)
  .regex(/^[^\s@<>,;]+@[^\s@<>,;]+$/, 'must be an email address');

/** One of `values`, in any case. */
export function choice<const Value extends string>(
  values: readonly Value[],
): z.ZodType<Value, string> {
  const read = (text: string): Value | undefined =>
    values.find((value) => value === text.trim().toLowerCase());
  return parsedText(read, `must be one of: ${values.join(', ')}`).meta({ enum: [...values] });
}

// Not z.record, which copies the object and drops a key named __proto__.
export const anyObject = z
  .custom<JsonObject>(
    (value) => typeof value === 'object' && value !== null && !Array.isArray(value),
    { error: 'must be a JSON object', abort: true },
  )
  .meta({ type: 'object', additionalProperties: true });

function countValues(value: unknown): number {
  const items = typeof value === 'object' && value ? Object.values(value) : [];
  return items.reduce<number>((count, item) => count + countValues(item), 1);
}

// Parsed, a small value takes many times its bytes, and a page holds up to 200 such objects.
export const jsonObject = anyObject
  .refine(
    (value) => Buffer.byteLength(JSON.stringify(value)) <= MAX_JSON_OBJECT_BYTES,
    'must be at most 256 KB',
  )
  .refine(
    (value) => countValues(value) <= MAX_JSON_OBJECT_VALUES,
    'must hold at most 5,000 values',
  );

/** Null counts as not sent, for clients that write every field. */
export function withDefault<Value>(
  schema: z.ZodType<Value>,
  fallback: NoInfer<Value>,
): z.ZodType<Value> {
  return schema
    .nullish()
    .transform((value) => value ?? fallback)
    .describe([schema.description, `Default: \`${JSON.stringify(fallback)}\`.`].join(' ').trim());
}

export const queryFlag = z
  .stringbool({
    truthy: ['true', '1'],
    falsy: ['false', '0'],
    error: 'must be true, false, 1 or 0',
  })
  .meta({ type: 'boolean' });

/** Above `max` it is clamped. */
export function queryInteger(min: number, max: number): z.ZodType<number, string> {
  const read = (text: string): number | undefined =>
    /^\s*\d+\s*$/.test(text) && Number(text) >= min ? Math.min(Number(text), max) : undefined;
  return parsedText(read, `must be a whole number, ${min} or more`).meta({
    type: 'integer',
    minimum: min,
  });
}

export function pageLimit(fallback: number, max = 100): z.ZodType<number, string | undefined> {
  return queryInteger(1, max)
    .default(fallback)
    .describe(`Default: ${fallback}. At most ${max} are returned.`);
}

export const paging = {
  limit: pageLimit(50),
  offset: queryInteger(0, Number.MAX_SAFE_INTEGER).default(0),
};

/** A number of days, which becomes the moment that far from now. */
export function timeInDays(max: number): z.ZodType<Date, number> {
  return z
    .number()
    .positive('must be above 0')
    .max(max)
    .transform((days) => new Date(Date.now() + days * 86_400_000));
}
