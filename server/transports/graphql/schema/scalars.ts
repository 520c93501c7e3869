// Scalars that read and write as the REST API does.
import { GraphQLError, valueFromASTUntyped, type GraphQLScalarTypeConfig } from 'grafast/graphql';
import { z } from 'zod';
import { parseId } from '../../../core/ids.ts';
import { parseJson } from '../../../core/json.ts';

type Scalar = Partial<GraphQLScalarTypeConfig<unknown, unknown>>;

function readBy(read: (text: string) => string | undefined, expected: string): Scalar {
  const parseValue = (value: unknown): string => {
    const parsed = typeof value === 'string' ? read(value) : undefined;
    if (parsed === undefined) throw new GraphQLError(`Expected ${expected}.`);
    return parsed;
  };
  return { parseValue, parseLiteral: (node) => parseValue(valueFromASTUntyped(node)) };
}

const dateOrTime = z.union([z.iso.date(), z.iso.datetime({ offset: true, local: true })]);

// The digest of an order, then a row's value in each of its columns. A list with no order counts.
const cursorParts = z.union([
  z.tuple([z.literal('natural'), z.int32().min(0)]),
  z.tuple(
    [z.string().refine((digest) => digest !== 'natural')],
    z.union([z.string(), z.number(), z.boolean(), z.null()]),
  ),
]);

function readCursor(text: string): string | undefined {
  try {
    cursorParts.parse(parseJson(Buffer.from(text, 'base64').toString()));
    return text;
  } catch {
    return undefined;
  }
}

const SCALARS: Partial<Record<string, Scalar>> = {
  UUID: {
    description: 'A UUID. On input, upper case and a prefix such as `conv_` are accepted.',
    ...readBy(parseId, 'a UUID'),
  },
  Datetime: {
    description: 'ISO 8601, in UTC with milliseconds. On input, a time with no zone is UTC.',
    // Postgres writes microseconds, in UTC. Cursors keep those.
    serialize: (value) => (String(value).length < 23 ? value : `${String(value).slice(0, 23)}Z`),
    ...readBy(
      (text) => dateOrTime.safeParse(text.trim().toUpperCase()).data,
      'a time such as 2026-01-31T09:30:00Z',
    ),
  },
  Cursor: readBy(readCursor, 'the cursor of an earlier page'),
  JSON: { description: 'Any JSON value.', parseLiteral: valueFromASTUntyped },
};

export const scalars: GraphileConfig.Plugin = {
  name: 'LvngScalars',
  schema: { hooks: { GraphQLScalarType: (scalar) => ({ ...scalar, ...SCALARS[scalar.name] }) } },
};
