import { generateKeyPair } from 'jose';
import { expect, test } from 'vitest';
import { bearer, nowInSeconds, signToken } from '../../support/people.ts';
import { serverForFile } from '../../support/server.ts';
import { platformsForFile } from './doubles.ts';
import { synced } from './scene.ts';

const platforms = await platformsForFile();
const server = await serverForFile(platforms.settings);
const serviceUrl = `${platforms.url}/botFramework/emea/`;

async function deliver(path: string, fields: object, claims = {}, key = platforms.botFrameworkKey) {
  const usual = { iss: 'https://api.botframework.com', aud: 'app', serviceurl: serviceUrl };
  const token = await signToken({ ...usual, ...claims }, key, { alg: 'RS256', kid: 'bot-key' });
  return bearer(server, token).post(`${path}/events`, {
    type: 'message',
    id: '1',
    channelId: 'msteams',
    serviceUrl,
    from: { id: '29:1', name: 'Grace' },
    recipient: { id: '28:app', name: 'Bot' },
    conversation: { id: '19:a@thread.tacv2;messageid=1' },
    text: '<at>Bot</at> Ada&#39;s Q&amp;A',
    ...fields,
  });
}

test('only a verified activity is read, and only it moves where the bot posts', async () => {
  const { owner, path, bot, say, contents, awaitTexts } = await synced(server, platforms, 'teams');
  const elsewhere = `${platforms.url}/botFramework/elsewhere/`;
  await owner.ok('PATCH', path, { config: { team_id: 'team', service_url: elsewhere } });
  for (const refused of [
    deliver(path, {}, { aud: 'another app' }),
    deliver(path, {}, { iss: 'https://example.com' }),
    deliver(path, {}, { exp: nowInSeconds() - 600 }),
    deliver(path, { serviceUrl: elsewhere }),
    deliver(path, {}, {}, (await generateKeyPair('RS256')).privateKey),
    owner.post(`${path}/events`, { serviceUrl }),
  ]) {
    expect((await refused).status).toBe(401);
  }
  await deliver(path, { channelId: 'webchat' });
  await say('one');
  await awaitTexts(['Ada: one']);
  await deliver(path, { type: 'conversationUpdate' });
  await say('two');
  await awaitTexts(['Ada: one', 'Ada: two']);
  expect(bot.messages.map(({ region }) => region)).toEqual(['global', 'emea']);
  expect(await contents()).toEqual(['one', 'two']);
});

test('messages come in once, with their replies, edits and deletions', async () => {
  const { path, messages, contents } = await synced(server, platforms, 'teams');
  await deliver(path, {});
  await deliver(path, {});
  await deliver(path, { id: '2', text: 'reply' });
  await deliver(path, { id: '3', from: { id: '28:app' } });
  const [root, ...rest] = await messages();
  expect(root).toMatchObject({
    content: "Ada's Q&A",
    user_id: null,
    metadata: { author: 'Grace' },
  });
  expect(rest).toMatchObject([{ parent_message_id: root.id }]);

  await deliver(path, { type: 'messageUpdate', id: '2', text: 'x'.repeat(40_001) });
  expect(await contents()).toEqual(["Ada's Q&A", 'x'.repeat(40_000), 'x']);
  await deliver(path, { type: 'messageDelete', id: '2' });
  expect(await contents()).toEqual(["Ada's Q&A"]);
});

test('a post that is answered 202 with no id is delivered once', async () => {
  const { owner, bot, say, awaitTexts, awaitIntegration } = await synced(
    server,
    platforms,
    'teams',
  );
  bot.withholdsIds = true;
  const root = await say('root');
  await say('reply', { parent_message_id: root.id });
  await awaitTexts(['Ada: root', 'Ada: reply']);

  await owner.ok('PATCH', `/messages/${root.id}`, { content: 'edited' });
  await awaitIntegration({ connection_error: expect.stringContaining('gave it no id') });
  await owner.ok('DELETE', `/messages/${root.id}`);
  await say('last');
  await awaitTexts(['Ada: root', 'Ada: reply', 'Ada: last']);

  const args = { channel: '#general', message: 'acted' };
  const { result } = await owner.create('/actions/run', { action: 'teams.post_message', args });
  expect(result).toEqual({ channel_id: '19:a@thread.tacv2', message_ids: [] });
  const sent = bot.calls.filter(({ path }) => path.includes('/activities'));
  expect(sent.map(({ method }) => method)).toEqual(['POST', 'POST', 'POST', 'POST']);
});

test('private and shared channels are listed as private, and a refusal there says what to add', async () => {
  const { owner, path, bot } = await synced(server, platforms, 'teams');
  for (const membershipType of ['standard', 'private', 'shared', 'unknownFutureValue'])
    bot.channels.push({ id: `19:${membershipType}`, displayName: membershipType, membershipType });
  const { channels } = await owner.create(`${path}/sync-channels`);
  expect(channels.map(({ type }) => type)).toEqual([
    'text',
    'text',
    'private',
    'private',
    'private',
  ]);
  const args = { channel: '#shared', message: 'x' };
  const { body } = await owner.post('/actions/run', { action: 'teams.post_message', args });
  expect(body.message).toContain('supportsChannelFeatures');
});

test('cards, forwarded messages and HTML come in as text', async () => {
  const { path, contents } = await synced(server, platforms, 'teams');
  const card = (kind: string, content: unknown) => ({
    contentType: `application/vnd.microsoft.card.${kind}`,
    content,
  });
  const body = [
    { type: 'Container', items: [{ type: 'TextBlock', text: 'Order 7' }] },
    { type: 'FactSet', facts: [{ title: 'Total', value: '9 €' }] },
    { type: 'RichTextBlock', inlines: ['Due ', { type: 'TextRun', text: 'today' }] },
    { type: 'ActionSet', actions: [{ type: 'Action.Submit', title: 'Pay', value: 'x' }] },
  ];
  const html = { contentType: 'text/html', content: '<p>Q&amp;A</p><p>at <b>noon</b></p>' };
  const forwarded = {
    contentType: 'forwardedMessageReference',
    content: JSON.stringify({ originalMessageContent: '<p>Passed on</p>' }),
  };
  for (const [id, [text, ...attachments]] of [
    ['', card('adaptive', { body })],
    ['', card('hero', JSON.stringify({ title: 'Sale', text: 'Ends <i>soon</i>' }))],
    [null, html, forwarded],
    ['Said once', html, 7, { contentUrl: 'https://files.example/a.pdf', content: {} }],
  ].entries()) {
    await deliver(path, { id: String(id), text, attachments });
  }
  expect(await contents()).toEqual([
    'Order 7\nTotal: 9 €\nDue today',
    'Sale\nEnds soon',
    'Q&A\nat noon\nPassed on',
    'Said once\nhttps://files.example/a.pdf',
  ]);
});
