// Work acts with the role of whoever started it, and not with their scopes, so the scopes count when it is saved.
import { type Caller, scopesOf } from '../../core/credentials/caller.ts';
import { type KeyScope, includesScope } from '../../core/credentials/scopes.ts';
import { ApiError } from '../../core/errors.ts';
import type { Services } from '../../core/services.ts';
import { builtInActions } from './action.ts';
import { plainName } from './catalog.ts';

/** Any one of them lets a key save the action. A name that is unknown today may be a tool's tomorrow. */
export function scopesToSave(services: Services, action: string): readonly KeyScope[] {
  const builtIn = builtInActions(services).find(({ name }) => name === plainName(action));
  return builtIn?.scopesToSave ?? ['actions:execute'];
}

/** Refuses a key that has none of the scopes. `reason` says which part of the request takes them. */
export function requireScopeToSave(
  caller: Caller,
  anyOf: readonly KeyScope[],
  reason: string,
): void {
  const held = scopesOf(caller);
  if (!held || anyOf.length === 0) return;
  const isExecute = (scope: string): boolean => scope.endsWith('execute');
  // A key that can start nothing gains nothing by what a definition would start.
  const startsNothing = !held.some(isExecute);
  if (anyOf.some((scope) => includesScope(held, scope) || (startsNothing && isExecute(scope))))
    return;
  throw new ApiError('INSUFFICIENT_SCOPE', `This key lacks the scope ${anyOf[0]}: ${reason}`);
}
