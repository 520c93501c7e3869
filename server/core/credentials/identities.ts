import type { Config } from '../config.ts';
import type { Database } from '../database/database.ts';
import type { Vault } from '../encryption/vault.ts';
import { ApiError, invalidCredentials } from '../errors.ts';
import type { RequestInfo } from '../http/request-info.ts';
import { parseId } from '../ids.ts';
import type { KeyUsage } from '../limits/key-usage.ts';
import type { Identity } from './caller.ts';
import type { Claims } from './claims.ts';
import type { IdentityCache } from './identity-cache.ts';
import { narrowedBy, openDerivedToken } from './derived-tokens.ts';
import type { Presented } from './presented.ts';
import { KEY_FORMAT, resolveKey } from './resolve-key.ts';
import { notAMember, recogniseUser, resolveUser } from './resolve-user.ts';
import { fingerprintIn } from './restrictions.ts';
import { hashSecret } from './secrets.ts';
import { createTokenVerifier } from './tokens.ts';

interface IdentifyOptions {
  /** Ask Postgres even when the credential is known. */
  fresh: boolean;
  outsideTenant: boolean;
}

export type Identify = (
  presented: Presented,
  requestInfo: RequestInfo,
  options: IdentifyOptions,
) => Promise<Identity>;

/** A header that is no id chooses a customer that does not exist. */
function chosenCustomer({ headers }: RequestInfo): string | null {
  const header = headers['x-customer-id'];
  if (!header) return null;
  const id = parseId(header);
  if (!id) throw notAMember();
  return id;
}

export function createIdentifier(
  config: Config,
  database: Database,
  usage: KeyUsage,
  vault: Vault,
  identityCache: IdentityCache,
): Identify {
  const verifyToken = createTokenVerifier(config);

  function remembered(
    name: string,
    fresh: boolean,
    lookUp: () => Promise<Identity>,
  ): Promise<Identity> {
    return (fresh ? undefined : identityCache.recall(name)) ?? identityCache.remember(name, lookUp);
  }

  function ofKey(hash: Buffer, requestInfo: RequestInfo, fresh: boolean): Promise<Identity> {
    const fingerprint = fingerprintIn(requestInfo.headers['x-device-fingerprint']);
    return remembered(hash.toString('base64'), fresh, () =>
      resolveKey(database, usage, hash, fingerprint),
    );
  }

  function ofUser(
    claims: Claims,
    chosen: string | null,
    { requestId }: RequestInfo,
    fresh: boolean,
  ): Promise<Identity> {
    const name = `${claims.userId} ${chosen} ${claims.customerId} ${claims.email}`;
    return remembered(name, fresh, () =>
      resolveUser(database, claims, { chosen, plan: config.LVNG_DEFAULT_PLAN, requestId }),
    );
  }

  async function ofKeyOrPass(
    { kind, secret, target }: Presented,
    requestInfo: RequestInfo,
    fresh: boolean,
  ): Promise<Identity> {
    if (kind === 'key') {
      if (!KEY_FORMAT.test(secret)) throw invalidCredentials('malformed key');
      return ofKey(hashSecret(secret), requestInfo, fresh);
    }
    const derived = openDerivedToken(vault, secret, target);
    const { parent, expiresAt } = derived;
    if ('keyHash' in parent)
      return narrowedBy(
        derived,
        await ofKey(Buffer.from(parent.keyHash, 'base64'), requestInfo, fresh),
      );
    const user = await ofUser(
      { ...parent, customerId: null, expiresAt },
      parent.customerId,
      requestInfo,
      fresh,
    ).catch((error: unknown) => {
      throw error instanceof ApiError && error.status === 403
        ? invalidCredentials('removed')
        : error;
    });
    return narrowedBy(derived, user);
  }

  return async (presented, requestInfo, { fresh, outsideTenant }) => {
    if (presented.kind !== 'token') {
      const identity = await ofKeyOrPass(presented, requestInfo, fresh);
      const chosen = chosenCustomer(requestInfo);
      if (chosen && chosen !== identity.customerId) throw notAMember();
      return identity;
    }
    const claims = await verifyToken(presented.secret);
    if (outsideTenant) return recogniseUser(database, claims);
    return {
      ...(await ofUser(claims, chosenCustomer(requestInfo), requestInfo, fresh)),
      expiresAt: claims.expiresAt,
    };
  };
}
