import { z } from 'zod';
import { invalid } from '../../../core/errors.ts';
import { fieldName } from '../../../core/json.ts';

/** It travels in every access token, which must fit in a header. */
const MAX_METADATA_BYTES = 8 * 1024;

const text = (max: number): z.ZodString =>
  z.string('must be a string').max(max, `must have at most ${max} characters`);

// Lite checks values but takes their types on trust, and answers a wrong type with a 500.
const signInBody = z
  .looseObject(
    {
      email: text(254).trim().nullish(),
      password: text(1024).nullish(),
      type: text(64).nullish(),
      token: text(1024).trim().nullish(),
      token_hash: text(1024).nullish(),
      refresh_token: text(1024).nullish(),
      auth_code: text(1024).nullish(),
      code_verifier: text(1024).nullish(),
      scope: text(64).nullish(),
      data: z
        .record(z.string(), z.unknown(), 'must be an object')
        .refine(
          (data) => Buffer.byteLength(JSON.stringify(data)) <= MAX_METADATA_BYTES,
          'must be at most 8 KB',
        )
        .nullish(),
    },
    'must be a JSON object',
  )
  .optional();

export type SignInBody = z.output<typeof signInBody>;

export function checkBody(body: unknown): SignInBody {
  const result = signInBody.safeParse(body);
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  throw invalid(fieldName(issue?.path ?? []), issue?.message ?? 'is not valid');
}
