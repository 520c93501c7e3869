import { ROLES } from '../../core/credentials/caller.ts';
import type { ScratchServer } from '../scratch-server.ts';
import { createCustomer } from '../testing/customers.ts';
import type { TestUser } from '../testing/types.ts';

/** The roles that are tried, and that the access matrix lists. The first is the owner's. */
export const VERIFIED_ROLES: readonly string[] = ROLES;

export interface User extends TestUser {
  role: string;
  workspaceId: string;
}

/** One of the two customers: the victim, whose rows are at stake, or the intruder. */
export interface Party {
  id: string;
  workspaceId: string;
  owner: User;
  /** One for each role, in the order of `VERIFIED_ROLES`. */
  users: User[];
}

export async function createParty(server: ScratchServer): Promise<Party> {
  const { id, workspaceId, owner, addUser } = await createCustomer(server);
  const users = await Promise.all(
    VERIFIED_ROLES.map(async (role) => ({
      ...(role === 'owner' ? owner : await addUser(role)),
      role,
      workspaceId,
    })),
  );
  return { id, workspaceId, owner: users[0] as User, users };
}
