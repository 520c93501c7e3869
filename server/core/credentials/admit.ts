import { StaleCredential } from '../database/errors.ts';
import { ApiError, invalidCredentials, Overloaded } from '../errors.ts';
import type { RequestInfo } from '../http/request-info.ts';
import type { Charge, LimitGroup } from '../limits/rate-limits.ts';
import type { Services } from '../services.ts';
import { callerOf, type Caller } from './caller.ts';
import { presentedCredential, type Presented } from './presented.ts';
import { requireAllowedPlace } from './restrictions.ts';
import { hashSecret } from './secrets.ts';

export interface Admission {
  limit: LimitGroup;
  outsideTenant?: boolean;
}

const MAX_ATTEMPTS = 3;
// A flood that is over its limit costs the database one lookup in this time, not one a request.
const RECHECK_LIMITED_AFTER_MS = 1000;

/** Whether the refusal may come from an outdated picture of the credential, with nothing done yet. */
function deservesAnotherLook(error: unknown, caller: Caller, startedAt: number): boolean {
  if (caller.scope.isConfirmed || !(error instanceof ApiError) || error.status >= 500) return false;
  if (error instanceof StaleCredential) return true;
  return startedAt - caller.resolvedAt >= (error.status === 429 ? RECHECK_LIMITED_AFTER_MS : 0);
}

async function runAs<Result>(
  { identify, limits, capacity }: Services,
  requestInfo: RequestInfo,
  presented: Presented,
  { limit, outsideTenant = false }: Admission,
  work: (caller: Caller) => Promise<Result>,
): Promise<Result> {
  const startedAt = Date.now();
  for (let attempt = 1; ; attempt++) {
    const identity = await identify(presented, requestInfo, { fresh: attempt > 1, outsideTenant });
    const caller = callerOf(identity, requestInfo.requestId, presented.isAmbient);
    const leave = capacity.requests.take(caller.scope.tenant);
    if (!leave) throw new Overloaded('too many requests are under way');
    let charge: Charge | undefined;
    try {
      if (caller.key) requireAllowedPlace(caller.key, requestInfo);
      requestInfo.caller = caller;
      charge = await limits.chargeCaller(requestInfo, caller, limit);
      if (caller.key) requestInfo.setHeader('X-API-Key-Version', String(caller.key.version));
      return await work(caller);
    } catch (error) {
      if (error instanceof Overloaded && !caller.scope.isConfirmed) await charge?.refund();
      const mayRetry = attempt < (error instanceof StaleCredential ? MAX_ATTEMPTS : 2);
      if (!mayRetry || !deservesAnotherLook(error, caller, startedAt)) throw error;
      requestInfo.caller = undefined;
      requestInfo.removeHeader('X-API-Key-Version');
      await charge?.refund();
    } finally {
      leave();
    }
  }
}

/**
 * The way in for every transport: finds the caller, applies a key's restrictions and the rate limits,
 * and runs `work`. Until `work` has entered `caller.scope`, the caller may come from the cache, so a
 * refusal before then is checked against Postgres, and `work` may be run again.
 */
export async function admit<Result>(
  services: Services,
  requestInfo: RequestInfo,
  admission: Admission,
  work: (caller: Caller) => Promise<Result>,
): Promise<Result> {
  let presented: Presented | undefined;
  let isMissing = false;
  try {
    presented = presentedCredential(requestInfo, services.config, services.publicUrl);
    isMissing = !presented;
    if (!presented) throw invalidCredentials('missing');
    return await runAs(services, requestInfo, presented, admission, work);
  } catch (error) {
    const status = error instanceof ApiError ? error.status : 500;
    if (status === 401)
      await services.limits.chargeAddress(requestInfo, 'badCredentials', isMissing ? 0 : 1);
    // A good credential that was turned away has no caller whose limits could count it.
    if (status === 403 && presented && !requestInfo.caller) {
      await services.limits.chargeTurnedAway(
        requestInfo,
        hashSecret(presented.secret).toString('base64'),
      );
    }
    throw error;
  }
}
