import { randomUUID } from 'node:crypto';
import { SignJWT, type JWTHeaderParameters } from 'jose';
import { Client } from './client.ts';
import { JWT_SECRET } from './secrets.ts';

export { JWT_SECRET };

type Server = { url: string };
export type Person = Awaited<ReturnType<typeof newOwner>>;

export const nowInSeconds = () => Math.floor(Date.now() / 1000);

/** Shaped like Supabase's. A claim that is set to undefined is left out. */
export function signToken(
  claims: Record<string, unknown> = {},
  key: CryptoKey | Uint8Array = new TextEncoder().encode(JWT_SECRET),
  header: JWTHeaderParameters = { alg: 'HS256' },
) {
  const usual = { sub: randomUUID(), aud: 'authenticated', role: 'authenticated' };
  return new SignJWT({ ...usual, iat: nowInSeconds(), exp: nowInSeconds() + 3600, ...claims })
    .setProtectedHeader(header)
    .sign(key);
}

export const bearer = (server: Server, secret: string) =>
  new Client(server.url, { authorization: `Bearer ${secret}` });

/** Signed in, and not yet seen by the server. */
export async function newUser(server: Server, claims: Record<string, unknown> = {}) {
  const id = (claims.sub as string) ?? randomUUID();
  const email = (claims.email as string) ?? `${id.slice(0, 8)}@example.com`;
  const token = await signToken({ sub: id, email, ...claims });
  return Object.assign(bearer(server, token), { id, email, token });
}

/** The owner of a new customer. */
export async function newOwner(server: Server) {
  const user = await newUser(server);
  const me = await user.read('/me');
  return Object.assign(user, { customerId: me.customer_id, workspaceId: me.workspace_id });
}

export async function newColleague(inviter: Person, role = 'member'): Promise<Person> {
  const user = await newUser(inviter);
  const { token } = await inviter.create('/invitations', { role });
  await user.create(`/invitations/${token}/accept`);
  return Object.assign(user, { customerId: inviter.customerId, workspaceId: inviter.workspaceId });
}

export async function newTeam(server: Server) {
  const owner = await newOwner(server);
  return { owner, admin: await newColleague(owner, 'admin'), member: await newColleague(owner) };
}

/** A client that calls with a new key. */
export async function newKey(maker: Client, fields: Record<string, unknown> = {}) {
  const { id, key } = await maker.create('/api-keys', { name: 'Test key', ...fields });
  return Object.assign(bearer(maker, key), { id: id as string, secret: key as string });
}

export function newConversation(creator: Client, others: { id: string }[], fields = {}) {
  const member_ids = others.map(({ id }) => id);
  return creator.create('/conversations', { conversation_type: 'group', member_ids, ...fields });
}
