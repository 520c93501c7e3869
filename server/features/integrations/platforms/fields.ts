// What the platforms' configs and events are made of.
import { z } from 'zod';
import { invalid } from '../../../core/errors.ts';
import { textOf } from '../../../core/http/json-body.ts';
import { jsonOrNothing } from './exchange.ts';

/** It goes into a header. */
export const credential = z
  .string()
  .trim()
  .max(1000)
  .regex(/^[!-~]+$/, 'must be ASCII text with no spaces');

/** It goes into a path. */
export const identifier = z
  .string()
  .trim()
  .max(200)
  .regex(/^\w[\w.:@-]*$/, 'must be an id');

export const remoteId = z.string().min(1).max(200);

/** The id in the answer to a post. A success without one has delivered all the same. */
export const postedId = remoteId.nullable().catch(null);

// A part of a message that has another shape than we know is left out, and the rest is still read.
export const looseText = z.string().nullish().catch(undefined);
export function listOf<Item>(item: z.ZodType<Item>): z.ZodType<Item[]> {
  return z
    .array(z.unknown())
    .catch([])
    .transform((items) => items.flatMap((one) => item.safeParse(one).data ?? []));
}

/** Undefined for an event of another shape. U+0000 passes, since a platform cannot be asked to resend. */
export function readEvent<Shape>(shape: z.ZodType<Shape>, bytes: Buffer): Shape | undefined {
  const event = jsonOrNothing(textOf(bytes));
  if (event === undefined) throw invalid('body', 'is malformed JSON');
  return shape.safeParse(event).data;
}

export function linesOf(...lines: (string | null | undefined)[]): string {
  return lines.filter(Boolean).join('\n');
}
