import type { Config } from '../config.ts';
import type { Database } from '../database/database.ts';
import type { Vault } from '../encryption/vault.ts';
import { ApiError, invalidCredentials } from '../errors.ts';
import type { Visit } from '../http/visit.ts';
import { parseId } from '../ids.ts';
import type { KeyUsage } from '../limits/key-usage.ts';
import type { Identity } from './caller.ts';
import type { Claims } from './claims.ts';
import type { Guesses } from './guesses.ts';
import { narrowedBy, openPass } from './passes.ts';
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
  visit: Visit,
  options: IdentifyOptions,
) => Promise<Identity>;

/** A header that is no id chooses a customer that does not exist. */
function chosenCustomer({ headers }: Visit): string | null {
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
  guesses: Guesses,
): Identify {
  const verifyToken = createTokenVerifier(config);

  function remembered(
    name: string,
    fresh: boolean,
    lookUp: () => Promise<Identity>,
  ): Promise<Identity> {
    return (fresh ? undefined : guesses.recall(name)) ?? guesses.remember(name, lookUp);
  }

  function ofKey(hash: Buffer, visit: Visit, fresh: boolean): Promise<Identity> {
    const fingerprint = fingerprintIn(visit.headers['x-device-fingerprint']);
    return remembered(hash.toString('base64'), fresh, () =>
      resolveKey(database, usage, hash, fingerprint),
    );
  }

  function ofUser(
    claims: Claims,
    chosen: string | null,
    { requestId }: Visit,
    fresh: boolean,
  ): Promise<Identity> {
    const name = `${claims.userId} ${chosen} ${claims.customerId} ${claims.email}`;
    return remembered(name, fresh, () =>
      resolveUser(database, claims, { chosen, plan: config.LVNG_DEFAULT_PLAN, requestId }),
    );
  }

  async function ofKeyOrPass(
    { kind, secret, target }: Presented,
    visit: Visit,
    fresh: boolean,
  ): Promise<Identity> {
    if (kind === 'key') {
      if (!KEY_FORMAT.test(secret)) throw invalidCredentials('malformed key');
      return ofKey(hashSecret(secret), visit, fresh);
    }
    const pass = openPass(vault, secret, target);
    const { parent, expiresAt } = pass;
    if ('keyHash' in parent)
      return narrowedBy(pass, await ofKey(Buffer.from(parent.keyHash, 'base64'), visit, fresh));
    const user = await ofUser(
      { ...parent, customerId: null, expiresAt },
      parent.customerId,
      visit,
      fresh,
    ).catch((error: unknown) => {
      throw error instanceof ApiError && error.status === 403
        ? invalidCredentials('removed')
        : error;
    });
    return narrowedBy(pass, user);
  }

  return async (presented, visit, { fresh, outsideTenant }) => {
    if (presented.kind !== 'token') {
      const identity = await ofKeyOrPass(presented, visit, fresh);
      const chosen = chosenCustomer(visit);
      if (chosen && chosen !== identity.customerId) throw notAMember();
      return identity;
    }
    const claims = await verifyToken(presented.secret);
    if (outsideTenant) return recogniseUser(database, claims);
    return {
      ...(await ofUser(claims, chosenCustomer(visit), visit, fresh)),
      expiresAt: claims.expiresAt,
    };
  };
}
