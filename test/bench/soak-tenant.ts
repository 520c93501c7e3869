// One customer of the soak, and what its users do.
import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { createClient } from 'graphql-ws';
import { io } from 'socket.io-client';
import WebSocket from 'ws';
import { call, tokenFor } from './calls.ts';

export const [QUESTION, ANSWER] = ['Where is my order?', 'Tomorrow it will be with you.'];

export interface Addresses {
  server: string;
  model: string;
  receiver: string;
}

export async function newTenant({ server, model, receiver }: Addresses) {
  const token = await tokenFor(randomUUID(), randomUUID());
  const api = (path: string, body?: object) => call(server, token, path, body);
  const post = (path: string, body: string, secret = token) =>
    fetch(server + path, {
      method: 'POST',
      headers: { authorization: `Bearer ${secret}`, 'content-type': 'application/json' },
      body,
    });

  await api('/models', {
    name: 'main',
    provider: 'openai',
    model: 'gpt-4o',
    base_url: model,
    api_key: 'none',
  });
  await api('/agents', { name: 'Helper', guardrails: { input: [{ type: 'pii' }] } });
  await api('/developer/webhooks', { url: receiver, events: ['message.created'] });
  const { key } = await api('/api-keys', { name: 'Soak' });
  const { channel } = await api('/channels', { name: 'general' });
  const nodes = [
    { id: 'call', type: 'http', config: { method: 'POST', url: receiver } },
    { id: 'read', type: 'transform', config: { fields: { next: 'status + number' } } },
  ];
  const { workflow } = await api('/workflows', { name: 'Soak', definition: { nodes } });

  async function message() {
    const content = randomUUID();
    const sent = await call(server, key, '/messages', { channel_id: channel.id, content });
    assert.equal(sent.content, content);
  }

  return {
    message,
    async list() {
      assert.equal((await call(server, key, '/workflows'))[0].id, workflow.id);
      assert.ok(Array.isArray(await api(`/messages?channel_id=${channel.id}`)));
    },
    async run() {
      const inputs = { number: 1 };
      const run = await api(`/workflows/${workflow.id}/execute?wait=true`, { inputs });
      assert.deepEqual(run.outputs, { next: 201 });
    },
    async graphql() {
      const query = '{ workflows(first: 5) { nodes { name } } }';
      const { data } = await (await post('/graphql', JSON.stringify({ query }))).json();
      assert.deepEqual(data.workflows.nodes, [{ name: 'Soak' }]);
    },
    async turn() {
      const body = JSON.stringify({ message: QUESTION, stream: true });
      assert.match(await (await post('/api/v2/agents/helper/message', body)).text(), /event: done/);
      assert.equal((await api('/agents/helper/message', { message: QUESTION })).content, ANSWER);
    },
    async socket() {
      const socket = io(server, { auth: { token }, transports: ['websocket'], forceNew: true });
      try {
        assert.ok((await socket.emitWithAck('channel:join', { channelId: channel.id })).success);
        await Promise.all([
          new Promise((resolve) => socket.once('message.created', resolve)),
          message(),
        ]);
      } finally {
        socket.close();
      }
    },
    async subscription() {
      const client = createClient({
        url: `${server.replace('http', 'ws')}/graphql`,
        webSocketImpl: WebSocket,
        connectionParams: { token },
      });
      const query =
        'subscription ($id: UUID!) { conversationEvents(conversationId: $id, after: 0) { name } }';
      await message();
      const { value } = await client.iterate({ query, variables: { id: channel.id } }).next();
      assert.ok(value.data.conversationEvents.name);
      await client.dispose();
    },
    async refusals() {
      const unknownKey = `lvng_sk_live_${randomUUID().replaceAll('-', '')}`;
      const refused = [
        [400, '{"name":', token],
        [413, ' '.repeat(1_100_000), token],
        [401, '{}', unknownKey],
      ] as const;
      for (const [status, body, secret] of refused) {
        const answer = await post('/api/v2/workspaces', body, secret);
        assert.equal(answer.status, status, await answer.text());
      }
    },
  };
}
