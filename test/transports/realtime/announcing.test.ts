import { randomUUID } from 'node:crypto';
import pg from 'pg';
import { expect, onTestFinished, test } from 'vitest';
import { atOnce } from '../../support/client.ts';
import { newOwner } from '../../support/people.ts';
import { serverForFile } from '../../support/server.ts';
import { newWorkflow } from '../../support/workflows.ts';

// Servers also look for new events by themselves, so a missing notification fails no other test.
const server = await serverForFile();
const owner = await newOwner(server);
const newChannel = async () => (await owner.create('/channels', { name: randomUUID() })).id;

/** The streams that are announced from now on. */
async function listen() {
  const client = new pg.Client(server.database.url);
  const announced = new Set();
  client.on('notification', ({ payload }) => announced.add(payload));
  await client.connect();
  onTestFinished(() => client.end());
  await client.query('listen lvng_stream');
  return announced;
}

test('each of many messages that are posted at once is announced', async () => {
  const ids = await atOnce(20, newChannel);
  const announced = await listen();
  await atOnce(20, (index) =>
    index % 2
      ? owner.create('/messages', { channel_id: ids[index], content: 'Hello' })
      : owner.create(`/conversations/conv_${ids[index].toUpperCase()}/messages`, { content: 'Hi' }),
  );
  await expect.poll(() => announced).toEqual(new Set(ids));
});

test('and so is an edit, and a message from a workflow', async () => {
  const [edited, posted] = await atOnce(2, newChannel);
  const before = await listen();
  const { id } = await owner.create('/messages', { channel_id: edited, content: 'Helo' });
  await expect.poll(() => before.has(edited)).toBe(true);

  const announced = await listen();
  await owner.ok('PATCH', `/messages/${id}`, { content: 'Hello' });
  const config = { conversation_id: posted, message: 'Hello' };
  const nodes = [{ id: 'post', type: 'integration', action: 'conversation.post_message', config }];
  await (await newWorkflow(owner, { nodes })).run();
  await expect.poll(() => [...announced]).toEqual(expect.arrayContaining([edited, posted]));
});
