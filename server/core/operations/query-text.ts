// A URL's query holds only text. These read from it what a schema wants.
import type { z } from 'zod';
import { asJsonSchema, type JsonSchema } from './as-json-schema.ts';

/** A list is sent as `a,b`, as a JSON array, or by repeating its parameter. */
export function readList(given: unknown): unknown[] {
  if (typeof given !== 'string') return Array.isArray(given) ? given : [given];
  if (given.startsWith('[')) {
    try {
      return JSON.parse(given) as unknown[];
    } catch {
      // Its first value begins with a bracket.
    }
  }
  return given === '' ? [] : given.split(',');
}

const FLAGS: Partial<Record<string, boolean>> = { true: true, 1: true, false: false, 0: false };

function readAs({ type, items, anyOf }: JsonSchema, given: unknown): unknown {
  const options = anyOf?.filter((option) => option.type !== 'null') ?? [];
  if (options.length === 1) return readAs(options[0] ?? {}, given);
  if (type === 'array')
    return readList(given).map((item) => readAs((items ?? {}) as JsonSchema, item));
  if (typeof given !== 'string' || given.trim() === '') return given;
  if (type === 'boolean') return FLAGS[given.toLowerCase()] ?? given;
  return (type === 'number' || type === 'integer') && Number.isFinite(Number(given))
    ? Number(given)
    : given;
}

/** For a schema that asks for numbers, booleans or lists, and does not read them from text itself. */
export function queryReaderOf(
  schema: z.ZodType,
): (query: Record<string, unknown>) => Record<string, unknown> {
  const { properties = {} } = asJsonSchema(schema);
  return (query) =>
    Object.fromEntries(
      Object.entries(query).map(([name, given]) => [
        name,
        given === '' ? given : readAs((properties[name] ?? {}) as JsonSchema, given),
      ]),
    );
}
