// Traded tokens and signed URLs. Each is a sealed note of its parent, so nothing is stored, and
// Postgres confirms the parent on every request: a derived token dies with it.
import { hash } from 'node:crypto';
import { UnreadableSecret, type Vault } from '../encryption/vault.ts';
import { invalidCredentials } from '../errors.ts';
import type { Identity } from './caller.ts';
import type { Claims } from './claims.ts';
import { includesScope, type KeyScope } from './scopes.ts';

export const DERIVED_PREFIXES = { token: 'lvng_tok_', url: 'lvng_url_' } as const;
export const SIGNATURE_PARAMETER = 'signature';

export interface DerivedToken {
  /** A key's hash, in base64, or a signed-in user. */
  parent: { keyHash: string } | Omit<Claims, 'expiresAt'>;
  scopes: string[];
  expiresAt: number;
}

/** What a URL's signature covers: the path and the query, whatever their order and escaping. */
export function targetOf(url: URL): string {
  const query = new URLSearchParams(url.search);
  query.delete(SIGNATURE_PARAMETER);
  query.sort();
  return hash('sha256', `${url.pathname}?${query.toString()}`);
}

// A signed URL's pass opens only for its target, and a token's only with none.
const placeOf = (target = ''): Parameters<Vault['seal']>[0] => ({
  table: 'pass',
  customerId: '',
  id: target,
});
const prefixOf = (target?: string): string => DERIVED_PREFIXES[target ? 'url' : 'token'];

export function sealDerivedToken(vault: Vault, derived: DerivedToken, target?: string): string {
  return (
    prefixOf(target) + vault.seal(placeOf(target), JSON.stringify(derived)).toString('base64url')
  );
}

export function openDerivedToken(vault: Vault, text: string, target?: string): DerivedToken {
  const encoded = text.slice(prefixOf(target).length);
  const sealed = Buffer.from(encoded, 'base64url');
  // The decoder skips what it does not know, which would give one pass many spellings.
  if (prefixOf(target) + sealed.toString('base64url') !== text)
    throw invalidCredentials('malformed pass');
  try {
    const derived = JSON.parse(vault.open(placeOf(target), sealed)) as DerivedToken;
    if (derived.expiresAt <= Date.now()) throw invalidCredentials('expired');
    return derived;
  } catch (error) {
    throw error instanceof UnreadableSecret
      ? invalidCredentials('forged pass, or another URL')
      : error;
  }
}

/** The parent as it is now, with only the scopes that both it and the pass have. */
export function narrowedBy({ scopes, expiresAt }: DerivedToken, parent: Identity): Identity {
  const held = parent.key?.scopes ?? ['admin'];
  const within = (outer: string[]) => (scope: string) => includesScope(outer, scope as KeyScope);
  const derivedScopes = [
    ...new Set([...scopes.filter(within(held)), ...held.filter(within(scopes))]),
  ];
  const authMethod = parent.key ? parent.authMethod : 'per_user_api_key';
  return { ...parent, authMethod, derivedScopes, expiresAt };
}
