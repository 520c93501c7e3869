import * as fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { parseConfig } from '../../../server/core/config.ts';
import { Vault } from '../../../server/core/encryption/vault.ts';
import { connectedPlatforms, postToPlatform } from '../../../server/features/integrations/post.ts';
import { partsOf } from '../../../server/features/integrations/text.ts';
import { atOnce } from '../../support/client.ts';
import { lapseLeases, newCluster } from '../../support/cluster.ts';
import { newColleague, newOwner } from '../../support/people.ts';
import { eventually } from '../../support/process.ts';
import { requestPool, scopeOf } from '../../support/scope.ts';
import { serverForFile, serverForTest, TEST_SETTINGS } from '../../support/server.ts';
import { platformsForFile } from './doubles.ts';
import { connected, PLATFORMS, synced } from './scene.ts';

const platforms = await platformsForFile();
const server = await serverForFile(platforms.settings);
const POSTS = /postMessage|messages$|activities$/;
const outbound = (platform, on: { url: string } = server) =>
  synced(on, platforms, platform, { sync_direction: 'outbound' });

describe.each(PLATFORMS)('%s', (platform) => {
  test('a burst arrives once and in order, with two servers at work', async () => {
    await serverForTest(platforms.settings, server.database);
    const { say, contents, awaitTexts } = await outbound(platform);
    await atOnce(15, (index) => say(`m${index}`));
    await awaitTexts((await contents()).map((content) => `Ada: ${content}`));
  });

  test('long text is split, and replies, edits and deletions follow', async () => {
    const { owner, bot, say, awaitTexts } = await outbound(platform);
    const long = 'word 😀 '.repeat(platform === 'discord' ? 563 : 1000);
    const root = await say(long);
    const reply = await say('reply', { parent_message_id: root.id });
    await eventually(() => expect(bot.texts().join('')).toBe(`Ada: ${long}Ada: reply`));
    expect(bot.messages.length).toBeGreaterThan(2);
    const { id, ts } = bot.messages[0];
    expect(bot.messages.at(-1)).toMatchObject(
      {
        slack: { thread_ts: ts },
        discord: { message_reference: { message_id: id } },
        teams: { conversation: `19:a@thread.tacv2;messageid=${String(id)}` },
      }[platform],
    );
    await owner.ok('PATCH', `/messages/${root.id}`, { content: 'short' });
    await awaitTexts(['Ada: short', 'Ada: reply']);
    await owner.ok('DELETE', `/messages/${reply.id}`);
    await awaitTexts(['Ada: short']);
  });

  test('text pings nobody', async () => {
    const { bot, say } = await outbound(platform);
    await say('<!channel> @everyone & <at>x</at>');
    const expected = {
      slack: {
        text: 'Ada: &lt;!channel&gt; @everyone &amp; &lt;at&gt;x&lt;/at&gt;',
        parse: 'none',
      },
      discord: { allowed_mentions: { parse: [] } },
      teams: { textFormat: 'plain' },
    }[platform];
    await eventually(() => expect(bot.messages).toMatchObject([expected]));
  });
});

test('while the platform is down messages wait, the failure shows, and no part goes twice', async () => {
  const { owner, path, bot, say, awaitIntegration } = await outbound('slack');
  bot.interfere = () => (bot.messages.length === 1 ? [503] : undefined);
  await say('a'.repeat(5000));
  await owner.ok('DELETE', `/messages/${(await say('withdrawn')).id}`);
  await say('!');
  await awaitIntegration({ connected: false, connection_error: expect.stringContaining('503') });
  bot.interfere = () => undefined;
  await owner.ok('PATCH', path, { config: { team_id: null } });
  await eventually(() => expect(bot.texts().join('')).toBe(`Ada: ${'a'.repeat(5000)}Ada: !`));
});

test('a refusal says what to fix, and is taken back when the message has gone', async () => {
  const { bot, say, awaitIntegration, awaitTexts } = await outbound('slack');
  bot.fail(POSTS, [200, { ok: false, error: 'not_in_channel' }]);
  await say('x');
  await awaitIntegration({ connection_error: expect.stringMatching(/^#general: .*\/invite/) });
  bot.interfere = () => undefined;
  await awaitTexts(['Ada: x']);
  await awaitIntegration({ connected: true, connection_error: null });
});

test('a message that the platform will never take holds up no other', async () => {
  const { bot, say, awaitIntegration, awaitTexts } = await outbound('discord');
  bot.fail(POSTS, [400, { code: 200000 }], 1);
  await say('blocked');
  await say('fine');
  await awaitTexts(['Ada: fine']);
  await awaitIntegration({ connection_error: expect.stringContaining('AutoMod') });
});

test('nothing leaves while the direction, the integration or the workspace says no', async () => {
  const { owner, path, channelPath, say, awaitTexts } = await outbound('slack');
  for (const [target, off, on] of [
    [channelPath, { sync_direction: 'inbound' }, { sync_direction: 'both' }],
    [channelPath, { auto_sync_messages: false }, { auto_sync_messages: true }],
    [path, { enabled: false }, { enabled: true }],
    [`/workspaces/${owner.workspaceId}`, { enabled: false }, { enabled: true }],
  ] as const) {
    await owner.ok('PATCH', target, off);
    const { id } = await say('private');
    await owner.ok('PATCH', target, on);
    await owner.ok('PATCH', `/messages/${id}`, { content: 'still private' });
  }
  await say('last');
  await awaitTexts(['Ada: last']);
});

test.each(['conversation', 'customer'])(
  'sync stops when its saver has left the %s',
  async (what) => {
    const { owner, bot, channelPath, conversationId, say, awaitIntegration } =
      await outbound('slack');
    const admin = await newColleague(owner, 'admin');
    const members = `/conversations/${conversationId}/members`;
    await owner.create(members, { member_id: admin.id });
    await admin.ok('PATCH', channelPath, {});
    await owner.ok('DELETE', `${what === 'customer' ? '/members' : members}/${admin.id}`);
    await say('secret');
    await awaitIntegration({ connection_error: expect.stringContaining('can no longer read') });
    expect(bot.messages).toEqual([]);
  },
);

test('a message arrives although its server is killed between the commit and the delivery', async () => {
  const cluster = await newCluster(platforms.settings);
  const first = await cluster.start();
  const { bot, say } = await outbound('slack', first);
  bot.interfere = () => new Promise(() => {});
  await say('survives');
  await eventually(() => expect(bot.calls.at(-1).path).toMatch(POSTS));
  await first.stop('SIGKILL');
  await lapseLeases(cluster.database);
  bot.interfere = () => undefined;
  await cluster.start();
  await eventually(() => expect(bot.texts()).toEqual(['Ada: survives']));
});

test("any member's work posts by a channel's name or id", async () => {
  const { owner, path, bot } = await connected(await newOwner(server), platforms, 'discord');
  const { workspaceId } = owner;
  const database = await requestPool(server.database.url);
  onTestFinished(() => database.close());
  const config = parseConfig({ ...TEST_SETTINGS, ...platforms.settings });
  const services = { config, vault: new Vault(config.LVNG_ENCRYPTION_KEY) } as never;
  const inScopeOf = (who) => async (work) =>
    database.inScope(await scopeOf(database, who), { readOnly: false }, work);
  const inScope = inScopeOf(await newColleague(owner));
  const post = (channel: string, scope = inScope) =>
    postToPlatform(
      { services, inScope: scope as never },
      { platform: 'discord', workspaceId, channel, message: 'x'.repeat(4500), idempotencyKey: 'k' },
    );

  expect(await inScope((db) => connectedPlatforms(db, workspaceId))).toEqual(['discord']);
  const posted = await post('#General');
  expect(posted).toEqual({ channel_id: '100', message_ids: bot.messages.map(({ id }) => id) });
  expect(await post('100')).toEqual(posted);
  expect(bot.texts().join('')).toBe('x'.repeat(4500));
  await expect(post('#none')).rejects.toMatchObject({ isTemporary: false });
  await expect(post('100', inScopeOf(await newOwner(server)))).rejects.toThrow('not connected');
  bot.fail(POSTS, [502]);
  await expect(post('100')).rejects.toMatchObject({ isTemporary: true });
  await owner.ok('PATCH', path, { enabled: false });
  await expect(post('100')).rejects.toThrow('disabled');
});

test('splitting loses no character, and cuts neither one nor an escape', async () => {
  const texts = fc.string({
    unit: fc.constantFrom('a', '&', '😀', ' ', '\n'),
    maxLength: 200,
    size: 'max',
  });
  const property = fc.property(texts, (text) => {
    const parts = partsOf(text, { maxLength: 20, escapes: { '&': '&amp;' } });
    expect(parts.filter((part) => part.length > 20 || !part.isWellFormed())).toEqual([]);
    const read = parts.map((part) => part.replaceAll('&amp;', '&')).join('');
    expect(read.replace(/\s/g, '')).toBe(text.replace(/\s/g, ''));
  });
  await fc.assert(property, { seed: 1 });
});
