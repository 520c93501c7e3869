// Two tenants on one server. Start it with `npm start`, then run: node examples/quickstart.js
import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { createClient } from '@supabase/supabase-js';

const apiUrl = process.env.LVNG_API_URL ?? `http://127.0.0.1:${process.env.PORT ?? 3000}`;
const supabaseUrl = process.env.SUPABASE_URL ?? apiUrl;
// The embedded sign-in takes any publishable key.
const publishableKey = process.env.SUPABASE_PUBLISHABLE_KEY ?? 'sb_publishable_local';

async function signUp(name) {
  const { auth } = createClient(supabaseUrl, publishableKey, {
    auth: { persistSession: false, autoRefreshToken: false },
    // Node.js 20 has no WebSocket, and supabase-js asks for one although sign-in does not use it.
    realtime: { transport: globalThis.WebSocket ?? class {} },
  });
  const email = `${name}-${randomUUID().slice(0, 8)}@example.com`;
  const { data, error } = await auth.signUp({
    email,
    password: randomUUID(),
    options: { data: { name } },
  });
  if (error)
    throw new Error(
      `Signing up at ${supabaseUrl} failed: ${error.message}. Is the server there? LVNG_API_URL says where to look.`,
    );
  if (!data.session) throw new Error('This example needs email confirmation to be off.');
  return { id: data.user.id, email, token: data.session.access_token };
}

/** A JWT and an API key are sent the same way. */
async function send(credential, method, path, body) {
  const response = await fetch(apiUrl + path, {
    method,
    headers: { authorization: `Bearer ${credential}`, 'content-type': 'application/json' },
    body: body && JSON.stringify(body),
  });
  return { status: response.status, ...(await response.json()) };
}

async function rest(credential, method, path, body) {
  const answer = await send(credential, method, `/api/v2${path}`, body);
  assert.ok(answer.success, `${method} ${path}: ${answer.message}`);
  return answer.data;
}

async function graphql(credential, query, variables) {
  const answer = await send(credential, 'POST', '/graphql', { query, variables });
  assert.ok(answer.data && !answer.errors, JSON.stringify(answer));
  return answer.data;
}

const owner = await signUp('owner');
const stranger = await signUp('stranger');
const ours = await rest(owner.token, 'GET', '/me');
const theirs = await rest(stranger.token, 'GET', '/me');
console.log(`1. Two users signed up, in customers ${ours.customer_id} and ${theirs.customer_id}.`);

const colleague = await signUp('colleague');
const invitation = await rest(owner.token, 'POST', '/invitations', { email: colleague.email });
const { role } = await rest(colleague.token, 'POST', `/invitations/${invitation.token}/accept`);
console.log(`2. A colleague accepted the owner's invitation, and is a ${role}.`);

const { key, key_prefix } = await rest(owner.token, 'POST', '/api-keys', { name: 'Quickstart' });
console.log(`3. The owner made the API key ${key_prefix}…`);

const { id } = await rest(key, 'POST', '/conversations', {
  conversation_type: 'group',
  name: 'Launch',
  member_ids: [colleague.id],
});
await rest(key, 'POST', `/conversations/${id}/messages`, { content: 'Do we ship on Friday?' });
await rest(colleague.token, 'POST', `/conversations/${id}/messages`, { content: 'We do.' });
console.log('4. They talked by REST, one with the key and one with a JWT.');

const query = `
  query ($id: UUID!) {
    conversation(id: $id) { messages(first: 20) { nodes { content user { displayName } } } }
    messages { totalCount }
  }`;
const { conversation } = await graphql(key, query, { id });
assert.equal(conversation.messages.nodes.length, 2);
console.log('5. GraphQL reads it back:');
for (const { user, content } of conversation.messages.nodes) {
  console.log(`     ${user.displayName}: ${content}`);
}

const byRest = await send(stranger.token, 'GET', `/api/v2/conversations/${id}`);
const byGraphql = await graphql(stranger.token, query, { id });
assert.equal(byRest.status, 404);
assert.deepEqual(byGraphql, { conversation: null, messages: { totalCount: 0 } });
console.log(
  `6. The other tenant sees none of it: ${byRest.status} by REST, ${JSON.stringify(byGraphql)} by GraphQL.`,
);

console.log(`\nTry the key yourself, here or in ${apiUrl}/graphiql:\n`);
console.log(`  curl ${apiUrl}/api/v2/conversations -H "Authorization: Bearer ${key}"`);
