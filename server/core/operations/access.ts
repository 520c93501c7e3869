import { scopesOf, type Caller, type KeyFacts } from '../credentials/caller.ts';
import { includesScope, type KeyScope } from '../credentials/scopes.ts';
import { ApiError, forbidden, invalidCredentials } from '../errors.ts';

/** Who may call an operation. The policies hold the same rules; these give the clearer refusal. */
export interface Access {
  /** What a key needs. `session` refuses every key, `any` takes any scope that reads, and `none` any key. */
  scope: KeyScope | 'session' | 'any' | 'none';
  /** For admins and owners. The scope `admin` implies it. */
  adminsOnly?: boolean;
  /** Open to a key that is confined to a workspace. */
  inWorkspace?: boolean;
  /** Open to a key that only talks to some agents. */
  forAgentKeys?: boolean;
}

function requireScope(held: string[], needed: KeyScope | 'any'): void {
  const isHeld =
    needed === 'any'
      ? held.some((scope) => scope === 'admin' || scope.endsWith('read'))
      : includesScope(held, needed);
  if (!isHeld) {
    const name = needed === 'any' ? 'read' : needed;
    throw new ApiError('INSUFFICIENT_SCOPE', `This key lacks the scope ${name}`);
  }
}

/** What is asked of a caller. An action has no request, and so has no more than this. */
export type Authority = Pick<Caller, 'role' | 'isReadOnly' | 'derivedScopes'> & {
  key?: Pick<KeyFacts, 'scopes' | 'workspaceId' | 'allowedAgentIds'>;
};

export function authorize(
  caller: Authority,
  access: Access,
  { writes }: { writes: boolean },
): void {
  if (writes && caller.isReadOnly) throw invalidCredentials('cookie from an untrusted origin');

  const scopes = scopesOf(caller);
  if (scopes) {
    if (access.scope === 'session') throw forbidden('This takes a signed-in user, not an API key');
    if (caller.key?.allowedAgentIds.length && !access.forAgentKeys && access.scope !== 'any') {
      throw forbidden('This key only talks to the agents in its allowed_agent_ids');
    }
    if (access.scope !== 'none') requireScope(scopes, access.scope);
    if (caller.key?.workspaceId && !access.inWorkspace) {
      throw forbidden('This key is confined to a workspace, and this is outside it');
    }
  }
  const isAdmin = caller.role === 'admin' || caller.role === 'owner';
  if ((access.adminsOnly || access.scope === 'admin') && !isAdmin) {
    throw forbidden('Only an admin may do this');
  }
}

export function isAuthorized(...question: Parameters<typeof authorize>): boolean {
  try {
    authorize(...question);
    return true;
  } catch (error) {
    if (error instanceof ApiError) return false;
    throw error;
  }
}
