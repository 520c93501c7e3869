import { z } from 'zod';
import type { Caller } from '../../core/credentials/caller.ts';
import { type Sql, sql } from '../../core/database/sql.ts';
import { ApiError, invalid } from '../../core/errors.ts';
import { storedObject, time, uuid } from '../../core/operations/envelopes.ts';
import { email, jsonObject, nonBlank } from '../../core/operations/fields.ts';

export const endUser = z
  .object({
    id: uuid,
    external_id: z.string().nullable(),
    email: z.string().nullable(),
    phone: z.string().nullable(),
    name: z.string().nullable(),
    metadata: storedObject,
    created_at: time,
    updated_at: time,
  })
  .meta({ id: 'EndUser' });
export type EndUser = z.infer<typeof endUser>;

export const endUserColumns: Sql = sql`id, external_id, email, phone, name, metadata, created_at, updated_at`;

export const phone = z
  .string()
  .max(50)
  .transform((text) => text.replace(/[\s()./-]/g, ''))
  .refine((text) => /^\+?\d{3,20}$/.test(text), 'must be a phone number');

export const identity = z.object({
  external_id: z
    .preprocess((given) => (typeof given === 'number' ? String(given) : given), nonBlank(255))
    .nullish()
    .describe('Your own id for them.'),
  email: email.nullish(),
  phone: phone.nullish(),
  name: z.string().max(200).nullish(),
  metadata: jsonObject.nullish(),
});
export type Identity = z.output<typeof identity>;

export const identityField = identity
  .nullish()
  .describe('The end user that this is for. Their sessions and memories are their own.');

export const namesSomeone = (given: Identity): boolean =>
  Boolean(given.external_id ?? given.email ?? given.phone);

/** The identity that counts, by the key's `identity_mode`. */
export function identityFor({ key }: Caller, given?: Identity | null): Identity | undefined {
  if (key?.identityMode === 'anonymous') return undefined;
  if (given && namesSomeone(given)) return given;
  const field = 'identity';
  const message = 'must have an external_id, an email or a phone';
  if (key?.identityMode === 'required') {
    throw new ApiError('IDENTITY_REQUIRED', `With this key, ${field} ${message}`, {
      details: [{ field, message }],
    });
  }
  // Going on without it would give this person the caller's own sessions and memories.
  if (given?.name || given?.metadata) throw invalid(field, message);
  return undefined;
}

export const upserting = (given: Identity): Sql => sql`
  select ${endUserColumns}, is_new
  from lvng_private.upsert_end_user(${JSON.stringify(given)}) saved, lateral (select (saved.end_user).*) e`;
