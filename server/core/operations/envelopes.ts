// The shapes that answers share.
import { z } from 'zod';
import { anyObject } from './fields.ts';

export const uuid = z.guid();
export const time = z.iso.datetime({ precision: 3 });
export const storedObject = anyObject;

export const pagination = z
  .object({
    limit: z.int(),
    offset: z.int(),
    total: z.int().describe('The number of all matches.'),
    hasMore: z.boolean(),
  })
  .meta({ id: 'Pagination' });

export const alwaysTrue = z.boolean().meta({ const: true });
export const succeeded = z.object({ success: alwaysTrue });

export function one<Data>(data: z.ZodType<Data>): z.ZodType<{ success: boolean; data: Data }> {
  return succeeded.extend({ data });
}

export function many<Row>(
  row: z.ZodType<Row>,
): z.ZodType<{ success: boolean; data: Row[]; pagination: z.infer<typeof pagination> }> {
  return succeeded.extend({ data: z.array(row), pagination });
}

export const shownOnce = z
  .string()
  .nullable()
  .describe('Shown once: null in an idempotent replay.');
