import { createLocalJWKSet, errors, type JSONWebKeySet, type JWTVerifyGetKey } from 'jose';
import { unavailable } from '../errors.ts';

const MAX_AGE_MS = 10 * 60_000;
const COOLDOWN_MS = 5_000;
const TIMEOUT_MS = 5_000;

/**
 * An issuer's published keys. jose's own remote set fails once its copy is old and the issuer is
 * down; this one keeps using the keys that it has.
 */
export function remoteKeySet(url: string): JWTVerifyGetKey {
  let keys: JWTVerifyGetKey | undefined;
  let fetchedAt = -Infinity;
  let lastFailure: unknown;
  let fetching: Promise<void> | undefined;
  let nextAttemptAt = 0;

  async function download(): Promise<void> {
    try {
      const response = await fetch(url, { signal: AbortSignal.timeout(TIMEOUT_MS) });
      if (!response.ok) throw new Error(`The key set answered ${response.status}`);
      keys = createLocalJWKSet((await response.json()) as JSONWebKeySet);
      fetchedAt = Date.now();
      lastFailure = undefined;
    } catch (error) {
      lastFailure = error;
    }
  }

  function refresh(): Promise<void> | undefined {
    if (!fetching && Date.now() >= nextAttemptAt) {
      // The very first download starts no cooldown, so a rotation just after it is followed at once.
      const isFirst = !keys && !lastFailure;
      fetching = download().finally(() => {
        fetching = undefined;
        nextAttemptAt = isFirst ? 0 : Date.now() + COOLDOWN_MS;
      });
    }
    return fetching;
  }

  return async (header, token) => {
    if (keys) {
      if (Date.now() - fetchedAt > MAX_AGE_MS) void refresh();
      try {
        return await keys(header, token);
      } catch (error) {
        if (!(error instanceof errors.JWKSNoMatchingKey)) throw error;
      }
    }
    await refresh();
    if (!keys || lastFailure) {
      throw unavailable('The keys that verify this token cannot be fetched', lastFailure);
    }
    return keys(header, token);
  };
}
