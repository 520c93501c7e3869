import { z } from 'zod';
import { AUTH_METHODS, ROLES, scopesOf, type Caller } from '../../core/credentials/caller.ts';
import {
  sealDerivedToken,
  SIGNATURE_PARAMETER,
  targetOf,
  type DerivedToken,
} from '../../core/credentials/derived-tokens.ts';
import { includesScope } from '../../core/credentials/scopes.ts';
import { fieldError, forbidden } from '../../core/errors.ts';
import type { Access } from '../../core/operations/access.ts';
import { defineOperation } from '../../core/operations/define.ts';
import { one, shownOnce, time, uuid } from '../../core/operations/envelopes.ts';
import { parsedText, withDefault } from '../../core/operations/fields.ts';
import { scopeList } from './schemas.ts';

const TOKEN_SECONDS = 15 * 60;
const MAX_URL_SECONDS = 5 * 60;
const SOME_ORIGIN = 'http://server';

const anyCredential: Access = { scope: 'none', inWorkspace: true, forAgentKeys: true };

function derivedFrom(caller: Caller, granted: string[], seconds: number): DerivedToken {
  if (caller.derivedScopes) throw forbidden('A traded token or a signed URL cannot make another');
  const { key, userId, email, customerId } = caller;
  const parent = key
    ? { keyHash: key.hash.toString('base64') }
    : { userId, email, customerId, displayName: 'User' };
  const parentEnds = caller.expiresAt ?? key?.expiresAt ?? Infinity;
  return { parent, scopes: granted, expiresAt: Math.min(Date.now() + seconds * 1000, parentEnds) };
}

const lifeOf = ({ expiresAt }: DerivedToken): { expires_in: number; expires_at: string } => ({
  expires_in: Math.round((expiresAt - Date.now()) / 1000),
  expires_at: new Date(expiresAt).toISOString(),
});
const life = z.object({ expires_in: z.int().describe('Seconds.'), expires_at: time });

export const tradeKey = defineOperation({
  name: 'auth_token',
  summary: 'Trade a key for a token that lasts 15 minutes, with the same scopes or fewer',
  method: 'POST',
  path: '/api/v2/auth/token',
  access: anyCredential,
  bodyFor: (names) => z.strictObject({ scopes: scopeList(names).nullish() }),
  shownOnce: ['access_token'],
  output: one(
    life.extend({
      access_token: shownOnce,
      token_type: z.literal('Bearer'),
      scopes: z.array(z.string()),
    }),
  ),
  handler({ caller, body, services }) {
    if (!caller.key && !caller.derivedScopes)
      throw forbidden('This takes an API key, not a signed-in user');
    const held = scopesOf(caller) ?? [];
    const derived = derivedFrom(caller, body.scopes ?? held, TOKEN_SECONDS);
    const wider = body.scopes?.find((scope) => !includesScope(held, scope));
    if (wider)
      throw fieldError('INSUFFICIENT_SCOPE', 'scopes', `has ${wider}, which this key lacks`);
    const access_token = sealDerivedToken(services.vault, derived);
    return {
      success: true,
      data: {
        access_token,
        token_type: 'Bearer' as const,
        scopes: derived.scopes,
        ...lifeOf(derived),
      },
    };
  },
});

function readPath(text: string): URL | undefined {
  const url =
    text.length <= 8000 && /^\/(?![/\\])/.test(text) ? URL.parse(text, SOME_ORIGIN) : null;
  const hasCredential = ['api_key', SIGNATURE_PARAMETER].some((name) =>
    url?.searchParams.has(name),
  );
  return url?.origin === SOME_ORIGIN && !url.hash && !hasCredential ? url : undefined;
}

export const signUrl = defineOperation({
  name: 'auth_signed_url',
  summary: 'Sign one GET, which then needs no other credential for up to 5 minutes',
  method: 'POST',
  path: '/api/v2/auth/signed-url',
  access: anyCredential,
  body: z.strictObject({
    path: parsedText(
      readPath,
      "must be a path from the server's root, such as /api/v2/me, with its query and no credential, of at most 8,000 characters",
    ),
    expires_in: withDefault(z.int().min(1).max(MAX_URL_SECONDS), MAX_URL_SECONDS),
  }),
  shownOnce: ['url'],
  output: one(life.extend({ url: shownOnce })),
  handler({ caller, body: { path, expires_in }, services }) {
    const derived = derivedFrom(
      caller,
      scopesOf(caller) ?? [caller.role === 'member' ? 'read' : 'admin'],
      expires_in,
    );
    const signature = `${SIGNATURE_PARAMETER}=${sealDerivedToken(services.vault, derived, targetOf(path))}`;
    const url = `${services.publicUrl}${path.pathname}${path.search ? `${path.search}&` : '?'}${signature}`;
    return { success: true, data: { url, ...lifeOf(derived) } };
  },
});

export const verifyCredential = defineOperation({
  name: 'auth_verify',
  summary: 'Check a credential, and tell what it stands for; a bad one gets 401',
  method: 'GET',
  path: '/api/v2/auth/verify',
  access: anyCredential,
  output: one(
    z.object({
      valid: z.literal(true),
      auth_method: z.enum(AUTH_METHODS),
      user_id: uuid,
      email: z.string().nullable(),
      customer_id: uuid.nullable(),
      role: z.enum(ROLES).nullable(),
      key_id: uuid.nullable(),
      scopes: z.array(z.string()).nullable().describe('Null for a JWT, which only its role binds.'),
      workspace_id: uuid.nullable().describe('The one that a key is confined to.'),
      expires_at: time.nullable(),
    }),
  ),
  handler({ caller }) {
    const { authMethod, userId, email, customerId, role, key } = caller;
    const end = caller.expiresAt ?? key?.expiresAt;
    const data = {
      valid: true as const,
      auth_method: authMethod,
      user_id: userId,
      email,
      customer_id: customerId,
      role,
      key_id: key?.id ?? null,
      scopes: scopesOf(caller) ?? null,
      workspace_id: key?.workspaceId ?? null,
      expires_at: end ? new Date(end).toISOString() : null,
    };
    return { success: true, data };
  },
});
