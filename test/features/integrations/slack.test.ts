import { createEmulator } from 'emulate';
import { beforeEach, expect, onTestFinished, test, vi } from 'vitest';
import { LOOKUP_MS } from '../../../server/features/integrations/platforms/slack-events.ts';
import { atOnce } from '../../support/client.ts';
import { newColleague, newOwner, nowInSeconds } from '../../support/people.ts';
import { eventually } from '../../support/process.ts';
import { serverForFile, serverForTest } from '../../support/server.ts';
import { newTs, platformsForFile } from './doubles.ts';
import { connected, integrate, mapFirstChannel, postAsSlack, slackEvent, synced } from './scene.ts';

const platforms = await platformsForFile();
const server = await serverForFile(platforms.settings);

// The server gives up on an author's name after a deadline, which a busy machine would miss. Here
// the deadline passes only when a test says so.
let lookupDeadline: AbortController;
beforeEach(() => {
  lookupDeadline = new AbortController();
  const timeout = AbortSignal.timeout.bind(AbortSignal);
  const spy = vi
    .spyOn(AbortSignal, 'timeout')
    .mockImplementation((ms) => (ms === LOOKUP_MS ? lookupDeadline.signal : timeout(ms)));
  return () => spy.mockRestore();
});

async function slackScene(fields = {}) {
  const scene = await synced(server, platforms, 'slack', fields);
  return { ...scene, hear: (event: object) => postAsSlack(scene, slackEvent(event)) };
}

test('only a fresh signature is accepted, also for url_verification', async () => {
  const scene = await slackScene();
  const challenge = { type: 'url_verification', challenge: 'ünï' };
  expect((await postAsSlack(scene, challenge)).body).toEqual({ challenge: 'ünï' });
  for (const envelope of [challenge, slackEvent({ text: 'forged' })]) {
    for (const refused of [
      postAsSlack(scene, envelope, { secret: 'another' }),
      postAsSlack(scene, envelope, { timestamp: nowInSeconds() - 400 }),
      scene.owner.post(`${scene.path}/events`, envelope),
    ]) {
      expect((await refused).body.message).toBe('Invalid credentials');
    }
  }
  await scene.owner.ok('PATCH', scene.path, { config: { signing_secret: null } });
  expect((await postAsSlack(scene, challenge, { secret: '' })).status).toBe(401);
  expect(await scene.contents()).toEqual([]);
});

test('an event that is delivered three times is one message, and nothing echoes', async () => {
  const { bot, say, hear, messages, awaitTexts } = await slackScene();
  const event = { ts: newTs(), text: 'Q&amp;A, type &amp;gt;' };
  await atOnce(3, () => hear(event));
  await say('ours');
  await awaitTexts(['Ada: ours']);
  // The double has the post before the server has recorded its id, by which the first echo is known.
  const recorded = 'select from lvng_private.platform_messages where platform_message_id = $1';
  await eventually(async () =>
    expect(await server.database.query(recorded, [bot.messages[0].ts])).toHaveLength(1),
  );
  for (const echo of [{ ts: bot.messages[0].ts }, { bot_id: 'B1' }, { user: 'UBOT' }]) {
    expect((await hear({ text: 'Ada: ours', ...echo })).status).toBe(200);
  }
  expect(await messages()).toMatchObject([
    { content: 'Q&A, type &gt;', user_id: null, metadata: { author: 'Name of U1' } },
    { content: 'ours' },
  ]);
});

test("a message whose author's name does not come in time arrives under their id", async () => {
  const { bot, hear, messages } = await slackScene();
  bot.interfere = ({ path }) => {
    if (path !== '/users.info') return undefined;
    lookupDeadline.abort(new DOMException('Too late', 'TimeoutError'));
    return new Promise(() => {});
  };
  await hear({ text: 'hello' });
  expect(await messages()).toMatchObject([{ content: 'hello', metadata: { author: 'U1' } }]);
});

test('replies, edits and deletions carry over, and keep counts and events right', async () => {
  const { owner, conversationId, hear, messages, contents } = await slackScene();
  const [ts, early, late, overtaken] = [newTs(), newTs(), newTs(), newTs()];
  const edit = (at: string, text: string) =>
    hear({ subtype: 'message_changed', ts: at, message: { ts, user: 'U1', text } });
  await hear({ ts, text: 'root' });
  await hear({ thread_ts: ts, text: '<@U2> see <https://example.com/?a&amp;b|this> \0' });
  await edit(late, 'new');
  await edit(early, 'old');
  const [root, reply] = await messages();
  expect(root).toMatchObject({ content: 'new', edited_at: expect.any(String) });
  expect(reply).toMatchObject({
    content: '@Name of U2 see this (https://example.com/?a&b) \uFFFD',
    parent_message_id: root.id,
  });
  expect((await owner.delete(`/messages/${root.id}`)).status).toBe(403);

  for (const gone of [ts, overtaken]) {
    await hear({ subtype: 'message_deleted', deleted_ts: gone });
    await hear({ ts: gone, text: 'redelivered' });
  }
  expect(await contents()).toEqual([reply.content]);
  expect((await owner.read(`/conversations/${conversationId}`)).unread_count).toBe(1);
  const events = await server.database.query(
    'select name from lvng.events where subject_id = $1 order by number',
    [root.id],
  );
  expect(events.map(({ name }) => name)).toEqual([
    'message.created',
    'message.updated',
    'message.deleted',
  ]);
});

test('shared messages, attachments and blocks come in as text, and previews of links do not', async () => {
  const { hear, contents } = await slackScene();
  const from_url = 'https://example.com';
  const shared = { is_share: true, from_url, author_name: 'Grace', text: 'Q&amp;A with <@U2>' };
  const elements = [
    { type: 'text', text: '<!here> ' },
    { type: 'user', user_id: 'U2' },
    { type: 'link', url: from_url, text: ' docs' },
  ];
  const blocks = [
    { type: 'header', text: { type: 'plain_text', text: 'Order 7' } },
    { type: 'rich_text', elements: [{ type: 'rich_text_section', elements }] },
    { type: 'actions', elements: [{ type: 'button', text: { type: 'plain_text', text: 'Pay' } }] },
  ];
  const fields = [{ title: 'Total', value: '9 €' }];
  await hear({ text: '', attachments: [shared] });
  await hear({ text: 'Look', blocks, attachments: [shared, null, { fields, text: 7 }] });
  await hear({ text: '', blocks });
  await hear({ attachments: [{ fallback: 'A chart' }] });
  await hear({ text: `<${from_url}>`, attachments: [{ from_url, title: 'Example' }] });
  expect(await contents()).toEqual([
    'Grace: Q&A with @Name of U2',
    'Look\nGrace: Q&A with @Name of U2\nTotal: 9 €',
    'Order 7\n<!here> @Name of U2 docs (https://example.com)',
    'A chart',
    from_url,
  ]);
});

test.for([
  ['is_non_threadable', 'Ada: top', 'takes no replies'],
  ['is_thread_only', 'Ada: reply', 'takes only replies'],
])('in a channel that %s, a refused message holds up no other', async ([rule, taken, advice]) => {
  const { bot, say, awaitTexts, awaitIntegration } = await slackScene();
  const root = await say('root');
  await awaitTexts(['Ada: root']);
  bot.channels[0][rule] = true;
  for (let round = 0; round < 2; round++) {
    await say('reply', { parent_message_id: root.id });
    await say('top');
  }
  await awaitTexts(['Ada: root', taken, taken]);
  await awaitIntegration({ connection_error: expect.stringContaining(advice) });
});

test('events reach only a channel of that integration that syncs inbound', async () => {
  const [scene, neighbour] = [await slackScene(), await slackScene({ sync_direction: 'outbound' })];
  const { owner, hear } = scene;
  await neighbour.hear({ text: 'wrong direction' });
  await hear({ text: 'unmapped', channel: 'C2' });
  await hear({ text: 'joined', subtype: 'channel_join' });
  await postAsSlack(scene, { ...slackEvent({ text: 'another team' }), team_id: 'T2' });
  const admin = await newColleague(owner, 'admin');
  await owner.create(`/conversations/${scene.conversationId}/members`, { member_id: admin.id });
  await admin.ok('PATCH', scene.channelPath, {});
  await owner.ok('DELETE', `/members/${admin.id}`);
  expect((await hear({ text: 'its saver is gone' })).body.data.result).toBe('not_synced');
  expect([await scene.contents(), await neighbour.contents()]).toEqual([[], []]);
});

test("a message goes on to another platform under its author's name", async () => {
  const { owner, conversationId, hear } = await slackScene();
  const { path, bot } = await connected(owner, platforms, 'discord');
  await owner.create(`${path}/sync-channels`);
  await mapFirstChannel(owner, path, { lvng_conversation_id: conversationId });
  await hear({ text: 'hello' });
  await eventually(() => expect(bot.texts()).toEqual(['Name of U1: hello']));
});

test('against the emulate package: test, list, post, reply, edit and delete', async () => {
  const users = [{ name: 'bot' }, { name: 'grace', real_name: 'Grace' }];
  const tokens = users.map(({ name }) => ({ token: `xoxb-${name}`, user: name }));
  const emulator = await createEmulator({
    service: 'slack',
    port: 0,
    seed: { slack: { users, tokens } },
  });
  onTestFinished(() => emulator.close());
  const api = `http://127.0.0.1:${new URL(emulator.url).port}/api/`;
  const asGrace = async (method: string, fields: Record<string, string>) => {
    const headers = { authorization: 'Bearer xoxb-grace' };
    return (
      await fetch(api + method, { method: 'POST', headers, body: new URLSearchParams(fields) })
    ).json();
  };

  const owner = await newOwner(await serverForTest({ SLACK_API_URL: api }));
  await owner.ok('PATCH', '/me', { display_name: 'Ada' });
  const { path } = await integrate(owner, 'slack', { bot_token: 'xoxb-bot', signing_secret: 's' });
  expect(await owner.create(`${path}/test`)).toEqual({ success: true });
  const { channels } = await owner.create(`${path}/sync-channels`);
  const channel = channels.find(({ name }) => name === 'general').id;
  const { say, messages } = await mapFirstChannel(owner, path);
  const root = await say('a < b');
  const reply = await say('reply', { parent_message_id: root.id });
  const [{ ts }] = await eventually(async () => {
    const history = await asGrace('conversations.history', { channel });
    expect(history.messages).toMatchObject([{ text: 'Ada: a &lt; b', reply_count: 1 }]);
    return history.messages;
  });
  await owner.ok('PATCH', `/messages/${root.id}`, { content: 'edited' });
  await owner.ok('DELETE', `/messages/${reply.id}`);
  await eventually(async () =>
    expect((await asGrace('conversations.replies', { channel, ts })).messages).toMatchObject([
      { text: 'Ada: edited' },
    ]),
  );

  const { message } = await asGrace('chat.postMessage', { channel, text: 'hello' });
  await postAsSlack({ owner, path }, slackEvent({ ...message, channel }), { secret: 's' });
  expect((await messages()).at(-1)).toMatchObject({
    content: 'hello',
    metadata: { author: expect.stringMatching(/^grace$/i) },
  });
});
