import ipaddr from 'ipaddr.js';
import { z } from 'zod';
import { IDENTITY_MODES } from '../../core/credentials/caller.ts';
import type { KeyScope } from '../../core/credentials/scopes.ts';
import { parseOrigin } from '../../core/http/origin.ts';
import type { Names } from '../../core/modules/names.ts';
import { time, uuid } from '../../core/operations/envelopes.ts';
import {
  choice,
  id,
  name,
  parsedText,
  timeInDays,
  withDefault,
} from '../../core/operations/fields.ts';

const KINDS = ['user', 'service'] as const;
const ENVIRONMENTS = ['live', 'test'] as const;

export const apiKey = z
  .object({
    id: uuid,
    name: z.string(),
    kind: z.enum([...KINDS, 'device']),
    environment: z.enum(ENVIRONMENTS),
    key_prefix: z.string(),
    scopes: z.array(z.string()),
    user_id: uuid.describe('Who the key acts as. For a service key, its own id.'),
    created_by: uuid,
    workspace_id: uuid.nullable(),
    allowed_ips: z.array(z.string()),
    allowed_origins: z.array(z.string()),
    rate_limit_per_minute: z.int().nullable(),
    allowed_agent_ids: z.array(uuid),
    identity_mode: z.enum(IDENTITY_MODES),
    end_user_limit_per_minute: z.int().nullable(),
    version: z.int(),
    expires_at: time.nullable(),
    revoked_at: time.nullable(),
    last_used_at: time.nullable(),
    created_at: time,
    updated_at: time,
  })
  .meta({ id: 'ApiKey' });
export type ApiKey = z.infer<typeof apiKey>;

const distinct = <Item>(items: Item[] | null): Item[] => [...new Set(items)];

// Zod's checks refuse "10.1" and "010.0.0.1", which ipaddr.js would read as other addresses.
const addressOrRange = z.union([z.ipv4(), z.ipv6(), z.cidrv4(), z.cidrv6()]);

function parseAddressOrRange(text: string): string | undefined {
  const range = addressOrRange.safeParse(text.trim()).data;
  // Clients' IPv4 addresses are compared as such, so a range of mapped ones would never match.
  if (/^::ffff:.*\//i.test(range ?? '')) return undefined;
  return range && (ipaddr.isValid(range) || ipaddr.isValidCIDR(range)) ? range : undefined;
}

const address = parsedText(
  parseAddressOrRange,
  'must be an IP address, or a range such as 203.0.113.0/24',
);
const origin = parsedText(parseOrigin, 'must be an origin such as https://app.example.com');
export const scopeList = ({ scopes }: Names): z.ZodType<KeyScope[]> =>
  z.array(choice(scopes)).min(1).max(100).transform(distinct);
/** It keeps the field's place. Each operation puts `scopeList` there. */
const scopes = z.array(z.string());

/** Null lifts a restriction. */
const restrictions = {
  workspace_id: id.nullish(),
  allowed_ips: z.array(address).max(100).nullable().transform(distinct).optional(),
  allowed_origins: z.array(origin).max(100).nullable().transform(distinct).optional(),
  rate_limit_per_minute: z.int().min(1).max(1_000_000).nullish(),
  allowed_agent_ids: z.array(id).max(100).nullable().transform(distinct).optional(),
  identity_mode: withDefault(choice(IDENTITY_MODES), 'identified').optional(),
  end_user_limit_per_minute: z.int().min(1).max(1_000_000).nullish(),
};
const expiry = { expires_in_days: timeInDays(3650).nullish() };

/** Strict: a misspelt restriction would otherwise make a wider key than was meant. */
export const newKey = z.strictObject({
  name,
  scopes,
  kind: withDefault(choice(KINDS), 'user'),
  environment: withDefault(choice(ENVIRONMENTS), 'live'),
  ...restrictions,
  ...expiry,
});

export const keyColumnChanges = z.object({
  name: name.optional(),
  scopes: scopes.optional(),
  ...restrictions,
});
export const keyChanges = keyColumnChanges.extend(expiry);
