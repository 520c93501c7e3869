import { expect, test } from 'vitest';
import { atOnce, statusesOf } from '../../support/client.ts';
import { dataOf, mutate } from '../../support/graphql.ts';
import { newColleague, newKey, newOwner } from '../../support/people.ts';
import { serverForFile, serverForTest } from '../../support/server.ts';
import { platformsForFile } from './doubles.ts';
import { connected, integrate, PLATFORMS, synced } from './scene.ts';

const platforms = await platformsForFile();
const server = await serverForFile(platforms.settings);
const connectedTo = async (platform) => connected(await newOwner(server), platforms, platform);

test('an integration is created once, masked, listed, disabled and deleted', async () => {
  const owner = await newOwner(server);
  const body = { workspace_id: owner.workspaceId, platform: 'Slack', config: { bot_token: 'x' } };
  const answers = await atOnce(3, () => owner.post('/platform-integrations', body));
  expect(statusesOf(answers)).toEqual([201, 409, 409]);
  const { integrations } = await owner.read('/platform-integrations');
  expect(integrations).toMatchObject([
    {
      platform: 'slack',
      config: { configured: true },
      webhook_secret: '***',
      api_key: null,
      connected: null,
    },
  ]);
  const path = `/platform-integrations/${integrations[0].id}`;
  expect(await owner.ok('PATCH', path, { enabled: false })).toMatchObject({ enabled: false });
  expect((await owner.delete(path)).body).toEqual({ success: true });
  expect((await owner.get(path)).status).toBe(404);
});

test.each([
  [{ platform: 'irc' }, 'discord, slack, teams'],
  [{ platform: 'slack', config: { token: 'x' } }, 'bot_token, team_id (optional)'],
  [{ platform: 'slack', config: { bot_token: 'a\nb' } }, 'config.bot_token'],
  [{ platform: 'discord', config: { bot_token: 'x', guild_id: '../1' } }, 'config.guild_id'],
  [{ platform: 'teams', config: { tenant_id: 't' } }, 'config.client_secret is required'],
])('%j is refused, naming what is accepted, and nothing is saved', async (fields, words) => {
  const owner = await newOwner(server);
  const body = { workspace_id: owner.workspaceId, ...fields };
  expect(await owner.post('/platform-integrations', body)).toMatchObject({
    status: 400,
    body: { message: expect.stringContaining(words) },
  });
  expect(await owner.read('/platform-integrations')).toEqual({ integrations: [] });
  expect((await server.anonymous.read('~/capabilities')).platforms).toEqual(PLATFORMS.toSorted());
});

test('the token survives being sent back masked, and a change holds at once on another server', async () => {
  const { owner, path, bot } = await connectedTo('slack');
  const elsewhere = owner.on(await serverForTest(platforms.settings, server.database));
  const tryIt = () => elsewhere.create(`${path}/test`);
  await tryIt();
  expect(await owner.ok('PATCH', path, await owner.read(path))).toMatchObject({ connected: true });
  await owner.ok('PATCH', path, { config: { configured: true, team_id: 'T2' } });
  expect((await tryIt()).error).toContain('config.team_id');
  await owner.ok('PATCH', path, { config: { team_id: null } });
  expect(await tryIt()).toEqual({ success: true });
  expect((await owner.patch(path, { config: { bot_token: null } })).status).toBe(400);
  await owner.ok('PATCH', path, { config: { bot_token: `${bot.secret}-old` } });
  expect((await tryIt()).error).toContain('invalid_auth');
});

test.each(PLATFORMS)(
  '%s: a bad credential is explained, and is never shown, logged or stored as text',
  async (platform) => {
    const { owner, path, id, bot } = await connectedTo(platform);
    const field = platform === 'teams' ? 'client_secret' : 'bot_token';
    expect(await owner.create(`${path}/test`)).toEqual({ success: true });
    const changed = await owner.patch(path, { config: { [field]: `${bot.secret}-wrong` } });
    const tested = await owner.post(`${path}/test`);
    const listed = await owner.post(`${path}/sync-channels`);
    expect(tested.body).toEqual({ success: false, error: expect.stringContaining(field) });
    expect(listed).toMatchObject({ status: 502, body: { code: 'PLATFORM_ERROR' } });
    expect(await owner.read(path)).toMatchObject({
      connected: false,
      connection_error: tested.body.error,
      last_connected_at: expect.any(String),
    });
    const stored = await server.database.query(
      `select encode(config, 'escape') from lvng_private.platform_credentials where id = $1`,
      [id],
    );
    const audit = await owner.read('/audit-log');
    const seen = [changed.text, tested.text, listed.text, stored, audit, server.log];
    expect(JSON.stringify(seen)).not.toContain(bot.secret);
  },
);

test.each(PLATFORMS)(
  '%s: channels are followed through empty pages and a rate limit',
  async (platform) => {
    const { owner, path, bot } = await connectedTo(platform);
    const names = ['e', 'B', 'd', 'a', 'c'];
    bot.channels = names.map((name, id) => ({ id: `${id}`, name, displayName: name, type: 0 }));
    bot.guilds = Array.from({ length: platform === 'discord' ? 201 : 1 }, (_, id) => `${id + 1}`);
    if (platform === 'discord') bot.channels.push({ id: '9', name: 'category', type: 4 });
    const limited = { retry_after: platform === 'discord' ? 1 : undefined };
    bot.fail(
      /channels|list/,
      [429, limited, platform === 'discord' ? {} : { 'retry-after': '1' }],
      1,
    );

    expect(await owner.create(`${path}/sync-channels`)).toMatchObject({ channelCount: 5 });
    const [refused, next] = bot.calls.filter((call) => /channels|list/.test(call.path));
    expect(next.at - refused.at).toBeGreaterThanOrEqual(990);
    const { channels } = await owner.read(`${path}/channels`);
    expect(channels.map(({ channel_name }) => channel_name)).toEqual(['a', 'B', 'c', 'd', 'e']);
  },
);

test('a missing scope, a long rate limit, a foreign next page and silence are each named', async () => {
  const whyNot = async (platform, interfere) => {
    const { owner, path, bot } = await connectedTo(platform);
    bot.interfere = interfere;
    return (await owner.post(`${path}/sync-channels`)).body.message;
  };
  const foreign = { value: [], '@odata.nextLink': `${server.url}/next` };
  const messages = await Promise.all([
    whyNot('slack', () => [200, { ok: false, error: 'missing_scope', needed: 'channels:read' }]),
    whyNot('slack', () => [429, {}, { 'retry-after': '90' }]),
    whyNot('teams', ({ method }) => (method === 'GET' ? [200, foreign] : undefined)),
    whyNot('teams', ({ method }) => (method === 'GET' ? [403, {}] : undefined)),
    whyNot('discord', () => new Promise(() => {})),
  ]);
  const words = ['channels:read', '90 seconds', 'another host', 'Channel.ReadBasic.All', 'in time'];
  expect(messages).toEqual(words.map((one) => expect.stringContaining(one)));
});

test('twins with one Idempotency-Key call the platform once, and a failure is not kept', async () => {
  const { owner, path, bot } = await connectedTo('discord');
  const sync = () => owner.with({ 'idempotency-key': 'once' }).post(`${path}/sync-channels`);
  bot.fail(/guilds/, [503], 1);
  expect((await sync()).status).toBe(502);
  expect(statusesOf(await atOnce(5, sync))).toEqual(Array(5).fill(200));
  expect(bot.calls.filter((call) => call.path.endsWith('/channels'))).toHaveLength(1);
});

test('a mapping survives a new listing, and takes one who is in the conversation', async () => {
  const { owner, path, bot, channelPath, conversationId } = await synced(
    server,
    platforms,
    'slack',
  );
  bot.channels[0].name = 'renamed';
  await owner.create(`${path}/sync-channels`);
  expect((await owner.read(`${path}/channels`)).channels).toMatchObject([
    { channel_name: 'renamed', auto_sync_messages: true, lvng_conversation_id: conversationId },
  ]);

  const narrow = await newKey(owner, { scopes: ['integrations:write', 'conversations:read'] });
  expect((await narrow.patch(channelPath, {})).body.code).toBe('INSUFFICIENT_SCOPE');
  const outsider = await newColleague(owner, 'admin');
  expect((await outsider.patch(channelPath, { sync_direction: 'outbound' })).status).toBe(404);
  expect(await outsider.ok('PATCH', channelPath, { auto_sync_messages: false })).toMatchObject({
    sync_direction: 'both',
    lvng_conversation_id: null,
  });
  expect((await outsider.patch(channelPath, { auto_sync_messages: true })).status).toBe(404);
});

test("a confined key reaches only its workspace's integrations", async () => {
  const { owner, path, channelPath } = await synced(server, platforms, 'slack');
  const { id: workspace_id } = await owner.create('/workspaces', { name: 'Other' });
  const key = await newKey(owner, { workspace_id });
  expect(await key.read('/platform-integrations')).toEqual({ integrations: [] });
  const answers = [
    key.post(`${path}/api-key`),
    key.post(`${path}/test`),
    key.patch(channelPath, {}),
  ];
  expect(statusesOf(await Promise.all(answers))).toEqual([404, 404, 404]);
});

test('GraphQL tests an integration, shows a key once, and reads the mapping', async () => {
  const { owner, id, conversationId } = await synced(server, platforms, 'slack');
  const bare = await integrate(owner, 'teams');
  const tested = await mutate(owner, 'testPlatformIntegration', { id: bare.id }, 'success error');
  expect(tested.text).toContain('has no config: set tenant_id');
  expect((await mutate(owner, 'createPlatformKey', { id }, 'apiKey')).text).toContain('lvng_plat_');
  expect(await dataOf(owner, '{ platformChannels { nodes { lvngConversationId } } }')).toEqual({
    platformChannels: { nodes: [{ lvngConversationId: conversationId }] },
  });
});
