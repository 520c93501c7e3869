import assert from 'node:assert/strict';
import { race } from './race.ts';
import type { Stage } from './stage.ts';
import { seedTenants, type BenchTenant } from './tenants.ts';

const NESTED_QUERY = `{
  conversations(first: 5, orderBy: NAME_ASC) {
    nodes { customerId name messages(first: 10, orderBy: NUMBER_DESC) { nodes { number content user { displayName } } } }
  }
}`;

export const listing = ({ customer_id }: BenchTenant) => ({
  path: '/api/v2/workflows?limit=20',
  proof: customer_id,
});

const asking = ({ customer_id }: BenchTenant) => ({
  method: 'POST' as const,
  path: '/graphql',
  body: JSON.stringify({ query: NESTED_QUERY }),
  proof: `${customer_id}","name":"Conversation 5","messages":{"nodes":[{"number":40`,
});

export async function benchList(stage: Stage) {
  console.log('\nList 20 of 200 workflows by API key');
  return race(stage, await seedTenants(stage, { tenants: 1000, workflows: 200 }), listing, [
    { name: 'Textbook', file: 'textbook.ts', must: 1.5 },
    { name: 'No security', file: 'bare.ts', must: 0.75 },
  ]);
}

export async function benchPost(stage: Stage) {
  console.log('\nPost a message, with its event');
  const posting = ({ conversation_id }: BenchTenant) => ({
    method: 'POST' as const,
    path: `/api/v2/conversations/${conversation_id}/messages`,
    body: JSON.stringify({ content: 'This is about as long as most messages that people send.' }),
    proof: conversation_id,
  });
  const isMet = await race(
    stage,
    await seedTenants(stage, { tenants: 1000, messages: 100 }),
    posting,
    [{ name: 'Textbook', file: 'textbook.ts', must: 1.3 }],
  );
  const [{ posted, events }] = await stage.query(`
    select (select count(*) from lvng.messages where number > 100) as posted,
      (select count(*) from lvng.events where name = 'message.created') as events`);
  assert.equal(events, posted);
  return isMet;
}

export async function benchGraphql(stage: Stage) {
  console.log('\nGraphQL: 5 conversations, with 10 messages each and their authors');
  const tenants = await seedTenants(stage, { tenants: 1000, conversations: 5, messages: 40 });
  return race(stage, tenants, asking, [
    { name: 'PostGraphile', file: 'postgraphile.ts', must: 1.2 },
  ]);
}
