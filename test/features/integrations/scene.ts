import { createHmac, randomUUID } from 'node:crypto';
import { expect } from 'vitest';
import { Client } from '../../support/client.ts';
import { newOwner, nowInSeconds, type Person } from '../../support/people.ts';
import { eventually } from '../../support/process.ts';
import { newTs, type Platforms } from './doubles.ts';

const SIGNING_SECRET = 'slack-signing-secret';
const SETUPS = {
  slack: (bot_token: string) => ({
    config: { bot_token, team_id: 'T1', signing_secret: SIGNING_SECRET },
    channel: { id: 'C1', name: 'general' },
  }),
  discord: (bot_token: string) => ({
    config: { bot_token },
    channel: { id: '100', name: 'general', type: 0 },
  }),
  teams: (client_secret: string) => ({
    config: { tenant_id: 'tenant', client_id: 'app', client_secret, team_id: 'team' },
    channel: { id: '19:a@thread.tacv2', displayName: 'general' },
  }),
};
export const PLATFORMS = Object.keys(SETUPS) as (keyof typeof SETUPS)[];

export async function integrate(owner: Person, platform: string, config?: object) {
  const body = { workspace_id: owner.workspaceId, platform, config };
  const { id } = await owner.create('/platform-integrations', body);
  return { id, path: `/platform-integrations/${id}` };
}

/** An integration whose bot sees one channel. */
export async function connected(
  owner: Person,
  platforms: Platforms,
  platform: keyof typeof SETUPS,
) {
  const bot = platforms.newBot();
  const { config, channel } = SETUPS[platform](bot.secret);
  bot.channels.push(channel);
  return { owner, bot, config, ...(await integrate(owner, platform, config)) };
}

/** Syncs the integration's first channel with a new private channel, or with `fields.lvng_conversation_id`. */
export async function mapFirstChannel(owner: Person, path: string, fields = {}) {
  const [{ id }] = (await owner.read(`${path}/channels`)).channels;
  const conversation = await owner.create('/channels', { name: 'here', channel_type: 'private' });
  const channelPath = `/platform-integrations/channels/${id}`;
  const { lvng_conversation_id: channel_id } = await owner.ok('PATCH', channelPath, {
    auto_sync_messages: true,
    sync_direction: 'both',
    lvng_conversation_id: conversation.id,
    ...fields,
  });
  const messages = async () =>
    (await owner.read(`/messages?channel_id=${channel_id}&limit=200`)).reverse();
  const contents = async () => (await messages()).map(({ content }) => content);
  return {
    conversationId: channel_id,
    channelPath,
    messages,
    contents,
    say: (content: string, more = {}) =>
      owner.create('/messages', { channel_id, content, ...more }),
    awaitContents: (expected: string[]) =>
      eventually(async () => expect(await contents()).toEqual(expected)),
    awaitIntegration: (expected: object) =>
      eventually(async () => expect(await owner.read(path)).toMatchObject(expected)),
  };
}

export async function synced(
  server: { url: string },
  platforms: Platforms,
  platform: keyof typeof SETUPS,
  fields = {},
) {
  const scene = await connected(await newOwner(server), platforms, platform);
  const { owner, bot, path } = scene;
  await owner.ok('PATCH', '/me', { display_name: 'Ada' });
  await owner.create(`${path}/sync-channels`);
  return {
    ...scene,
    ...(await mapFirstChannel(owner, path, fields)),
    awaitTexts: (expected: string[]) => eventually(() => expect(bot.texts()).toEqual(expected)),
  };
}

export function postAsSlack(
  { owner, path }: { owner: Client; path: string },
  envelope: object,
  { secret = SIGNING_SECRET, timestamp = nowInSeconds() } = {},
) {
  const body = JSON.stringify(envelope, null, 3);
  const digest = createHmac('sha256', secret).update(`v0:${timestamp}:${body}`).digest('hex');
  return new Client(owner.url, {
    'x-slack-request-timestamp': String(timestamp),
    'x-slack-signature': `v0=${digest}`,
  }).post(`${path}/events`, body);
}

export const slackEvent = (fields: object) => ({
  type: 'event_callback',
  team_id: 'T1',
  event_id: randomUUID(),
  event: { type: 'message', channel: 'C1', user: 'U1', ts: newTs(), ...fields },
});
