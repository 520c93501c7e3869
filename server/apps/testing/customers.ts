// Makes customers and their callers on a scratch server, by the routes that real users take.
import { randomUUID } from 'node:crypto';
import { SignJWT } from 'jose';
import { LvngClient, type Input } from '../../../sdk/client.ts';
import type { ScratchServer } from './protocol.ts';
import type { TestCaller, TestCustomer, TestUser } from './types.ts';

function callerOf(identity: Omit<TestCaller, 'request'>): TestCaller {
  return {
    ...identity,
    request(path, init) {
      const headers = new Headers(init?.headers);
      headers.set('authorization', `Bearer ${identity.token}`);
      if (typeof init?.body === 'string' && !headers.has('content-type'))
        headers.set('content-type', 'application/json');
      return fetch(new URL(path, identity.url), { ...init, headers });
    },
  };
}

/** `join` brings the new user into a customer. With none, the first request gives them one of their own. */
async function createUser(
  { url, jwtSecret }: ScratchServer,
  join?: (client: LvngClient) => Promise<unknown>,
): Promise<{ user: TestUser; workspaceId: string }> {
  const userId = randomUUID();
  const email = `${userId.slice(0, 8)}@example.com`;
  const token = await new SignJWT({ sub: userId, email, role: 'authenticated' })
    .setProtectedHeader({ alg: 'HS256' })
    .setAudience('authenticated')
    .setExpirationTime('1 day')
    .sign(new TextEncoder().encode(jwtSecret));
  const client = new LvngClient({ url, token });
  await join?.(client);
  const { data: me } = await client.call('me_get');
  const customerId = me.customer_id;

  const createKey: TestUser['createKey'] = async (fields) => {
    const { data } = await client.call('api_keys_create', { name: 'Test key', ...fields });
    return callerOf({ url, customerId, token: data.key ?? '', userId: data.user_id });
  };
  return {
    user: { ...callerOf({ url, token, customerId, userId }), email, createKey },
    workspaceId: me.workspace_id,
  };
}

export async function createCustomer(server: ScratchServer): Promise<TestCustomer> {
  const { user: owner, workspaceId } = await createUser(server);
  return {
    id: owner.customerId,
    workspaceId,
    owner,
    async addUser(role = 'member') {
      const invitation = { role } as Input<'invitations_create'>;
      const { data } = await new LvngClient(owner).call('invitations_create', invitation);
      const accept = (client: LvngClient): Promise<unknown> =>
        client.call('invitations_accept', { token: data.token ?? '' });
      return (await createUser(server, accept)).user;
    },
  };
}
