import { expect, test } from 'vitest';
import { bearer, newOwner } from '../../support/people.ts';
import { eventually } from '../../support/process.ts';
import { serverForFile, serverForTest } from '../../support/server.ts';
import { newSnowflake, platformsForFile, type Bot } from './doubles.ts';
import { connected, mapFirstChannel, synced } from './scene.ts';

const platforms = await platformsForFile();
const server = await serverForFile(platforms.settings);

function write(bot: Bot, content: string, fields = {}) {
  const author = { id: '7', username: 'grace', global_name: 'Grace' };
  const timestamp = new Date().toISOString();
  bot.messages.push({ id: newSnowflake(), type: 0, author, content, timestamp, ...fields });
  return bot.messages.at(-1);
}

test('polling skips the past and our own posts, and reads a backlog in order, one poll at a time', async () => {
  await serverForTest(platforms.settings, server.database);
  const { owner, bot, path } = await connected(await newOwner(server), platforms, 'discord');
  write(bot, 'history');
  await owner.create(`${path}/sync-channels`);
  const { say, awaitContents, messages } = await mapFirstChannel(owner, path);
  await say('ours');
  await eventually(() => expect(bot.messages).toHaveLength(2));
  const backlog = Array.from({ length: 150 }, (_, index) => write(bot, `m${index}`).content);
  await awaitContents(['ours', ...backlog]);
  expect((await messages())[1]).toMatchObject({ user_id: null, metadata: { author: 'Grace' } });

  let [open, most, polls] = [0, 0, 0];
  bot.interfere = async () => {
    most = Math.max(most, ++open);
    await new Promise((resolve) => setTimeout(resolve, 150));
    [open, polls] = [open - 1, polls + 1];
    return undefined;
  };
  await eventually(() => expect(polls).toBeGreaterThan(3));
  expect([most, bot.messages.length]).toEqual([1, 152]);
});

test('another server goes on from the stored position', async () => {
  const first = await serverForTest(platforms.settings);
  const { owner, bot, conversationId, awaitContents } = await synced(first, platforms, 'discord');
  const { id } = write(bot, 'before');
  await awaitContents(['before']);
  await first.stop();
  write(bot, 'meanwhile');
  bot.calls.length = 0;
  const reader = owner.on(await serverForTest(platforms.settings, first.database));
  await eventually(async () =>
    expect(await reader.read(`/messages?channel_id=${conversationId}`)).toHaveLength(2),
  );
  expect(bot.calls[0].query.get('after')).toBe(id);
});

test("replies, edits and deletions carry over, and leave a bridge's messages alone", async () => {
  const { owner, path, bot, awaitContents, messages } = await synced(server, platforms, 'discord');
  const root = write(bot, 'root');
  write(bot, 'reply', { type: 19, message_reference: { message_id: root.id } });
  await awaitContents(['root', 'reply']);
  const [first, second] = await messages();
  expect(second.parent_message_id).toBe(first.id);
  const bridge = bearer(server, (await owner.create(`${path}/api-key`)).api_key);
  await bridge.create('/ingest', {
    channel_id: '100',
    message_id: '5',
    author: 'G',
    content: 'bridged',
  });
  Object.assign(root, { content: 'edited', edited_timestamp: new Date().toISOString() });
  bot.messages.pop();
  await awaitContents(['edited', 'bridged']);
});

test('a missing permission and a missing intent each say what to fix', async () => {
  const { owner, path, bot, awaitIntegration } = await synced(server, platforms, 'discord');
  bot.fail(/messages/, [403, { code: 50001 }]);
  await awaitIntegration({ connection_error: expect.stringContaining('View Channel') });
  bot.interfere = () => undefined;
  await owner.create(`${path}/test`);
  write(bot, '');
  await awaitIntegration({ connection_error: expect.stringContaining('Message Content intent') });
});

test("a person's mention and a server's emoji come in as their names", async () => {
  const { bot, awaitContents } = await synced(server, platforms, 'discord');
  write(bot, '<@8> <:party:123> <a:wave:45> <@9>', { mentions: [{ id: '8', username: 'ada' }] });
  await awaitContents(['@ada :party: :wave: <@9>']);
});

test('embeds and forwarded messages come in as text, and a link to a file says when it expires', async () => {
  const { bot, awaitContents, messages } = await synced(server, platforms, 'discord');
  const url = 'https://cdn.example/a.pdf?ex=6b49d200&is=1&hm=2&';
  const preview = { url: 'https://example.com/', title: 'Example' };
  const first = write(bot, 'see https://example.com', { embeds: [preview] });
  const embeds = [{ title: 'Order 7', fields: [{ name: 'Total', value: '9 €' }] }];
  write(bot, '', { embeds });
  write(bot, '', {
    message_reference: { type: 1, message_id: first.id },
    message_snapshots: [{ message: { embeds, attachments: [{ url }] } }],
  });
  await awaitContents([
    'see https://example.com',
    'Order 7\nTotal: 9 €',
    `Order 7\nTotal: 9 €\n${url} (expires 2027-01-15T08:00:00.000Z)`,
  ]);
  expect((await messages())[2].parent_message_id).toBeNull();
});
