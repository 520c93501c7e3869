import { z } from 'zod';
import { ApiError, notFound, type FieldProblem } from '../errors.ts';
import { parseId } from '../ids.ts';
import { fieldName, requireStorable } from '../json.ts';
import type { Input } from './define.ts';
import { isIdParam, type RouteShape } from './route.ts';

/** As a transport received it. */
export interface RawInput {
  params?: Record<string, unknown>;
  query?: Record<string, unknown>;
  body?: unknown;
}

const MAX_PROBLEMS = 20;

const NAMES_OF_TYPES: Record<string, string> = {
  string: 'text',
  int: 'a whole number',
  boolean: 'true or false',
  array: 'a list',
  object: 'a JSON object',
  record: 'a JSON object',
};

function describeBound(word: string, bound: number | bigint, origin: string): string {
  const amount = `${word} ${bound.toLocaleString('en')}`;
  const unit = { string: 'character', array: 'item' }[origin];
  return unit ? `must have ${amount} ${unit}${bound === 1 ? '' : 's'}` : `must be ${amount}`;
}

/** Words that continue a sentence which begins with the field. None repeats the value. */
function phrase(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.input === undefined) return 'is required';
  switch (issue.code) {
    case 'invalid_type':
      return `must be ${NAMES_OF_TYPES[issue.expected] ?? `a ${issue.expected}`}`;
    case 'too_small':
      return describeBound('at least', issue.minimum, issue.origin);
    case 'too_big':
      return describeBound('at most', issue.maximum, issue.origin);
    case 'invalid_value':
      return `must be one of: ${issue.values.join(', ')}`;
    default:
      return 'is not valid';
  }
}

function problemsOf(issue: z.core.$ZodIssue): FieldProblem[] {
  if (issue.code !== 'unrecognized_keys') {
    return [{ field: fieldName(issue.path), message: issue.message }];
  }
  return issue.keys.map((key) => ({
    field: fieldName([...issue.path, key]),
    message: 'is not a known field',
  }));
}

export function parse<Output>(schema: z.ZodType<Output>, value: unknown): Output {
  const result = schema.safeParse(value, { error: phrase });
  if (result.success) return result.data;
  const details = result.error.issues.flatMap(problemsOf).slice(0, MAX_PROBLEMS);
  const message = details.map((problem) => `${problem.field} ${problem.message}`).join('; ');
  throw new ApiError('VALIDATION_ERROR', message, { details });
}

function parseParams(route: RouteShape, raw: Record<string, unknown>): Input['params'] {
  const params: Input['params'] = {};
  for (const [name, value] of Object.entries(raw)) {
    const text = isIdParam(route, name) ? parseId(value) : String(value);
    if (text === undefined || text.includes('\0')) throw notFound('Resource');
    params[name] = text;
  }
  return params;
}

function parseQuery(schema: z.ZodType, raw: Record<string, unknown>): unknown {
  // Clients write `?cursor=` for a value that they do not have yet.
  const given = Object.fromEntries(Object.entries(raw).filter(([, value]) => value !== ''));
  requireStorable(given);
  // With no prototype, a parameter named `constructor` is absent when it was not sent.
  return parse(schema, Object.setPrototypeOf(given, null));
}

function parseBody(schema: z.ZodType, { maxListLength }: RouteShape, body: unknown = {}): unknown {
  const isList = maxListLength && Array.isArray(body);
  // The length comes first, so that a list which is far too long is not read.
  if (isList) parse(z.array(z.unknown()).max(maxListLength), body);
  return parse(isList ? z.array(schema) : schema, body);
}

export function parseInput(route: RouteShape, raw: RawInput): Input {
  return {
    params: parseParams(route, raw.params ?? {}),
    query:
      route.query && parseQuery(route.query, route.readQuery?.(raw.query ?? {}) ?? raw.query ?? {}),
    body: route.body && parseBody(route.body, route, raw.body),
  };
}
