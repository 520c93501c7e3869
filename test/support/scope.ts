import { callerOf } from '../../server/core/credentials/caller.ts';
import { resolveKey } from '../../server/core/credentials/resolve-key.ts';
import { resolveUser } from '../../server/core/credentials/resolve-user.ts';
import { hashSecret } from '../../server/core/credentials/secrets.ts';
import { Database } from '../../server/core/database/database.ts';
import { Primary } from '../../server/core/database/primary.ts';
import type { KeyUsage } from '../../server/core/limits/key-usage.ts';
import { createLogger } from '../../server/core/logger.ts';

type Who = { id: string; secret?: string };

/** The caller that the server would make of a person or a key, for tests that bring their own SQL. */
export async function callerFor(database: Database, { id, secret }: Who) {
  const claims = {
    userId: id,
    email: null,
    displayName: '',
    customerId: null,
    expiresAt: Infinity,
  };
  const identity = secret
    ? await resolveKey(database, { learn() {} } as unknown as KeyUsage, hashSecret(secret))
    : await resolveUser(database, claims, { chosen: null, plan: 'free', requestId: 'test' });
  return callerOf(identity, 'test', false);
}

export const scopeOf = async (database: Database, who: Who) =>
  (await callerFor(database, who)).scope;

/** Connections like those of a server's requests. Close it. */
export const requestPool = async (url: string, size = 1) =>
  new Database({ primary: new Primary(url), size, waitMs: 60_000 }, await createLogger('silent'));
