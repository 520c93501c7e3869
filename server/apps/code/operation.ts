import type { Caller as OwnCaller } from '../../core/credentials/caller.ts';
import type { Authority } from '../../core/operations/access.ts';
import type { Context, Input } from '../../core/operations/define.ts';
import type { Guard, RouteShape } from '../../core/operations/route.ts';
import type { Caller } from '../api/contexts.ts';

export type Actor = Authority & Pick<OwnCaller, 'userId' | 'customerId'> & { requestId?: string };

/** The part of a request's context that an action can give too. */
export interface OperationContext
  extends Input, Pick<Context, 'db' | 'services' | 'header' | 'setHeader' | 'afterCommit'> {
  caller: Actor;
}

/** An operation of an app, whether the server made it for a table or the team wrote it. */
export interface AppOperation extends RouteShape, Guard {
  handler: (context: OperationContext) => Promise<unknown>;
}

export function publicCallerOf({ customerId, userId, role, key }: Actor): Caller {
  return {
    customerId: customerId ?? '',
    userId,
    role: role ?? '',
    isAdmin: role === 'owner' || role === 'admin',
    workspaceId: key?.workspaceId ?? null,
  };
}
