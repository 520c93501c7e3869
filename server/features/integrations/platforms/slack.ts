import { z } from 'zod';
import { definePlatform, type Platform, type RemoteChannel } from '../platform.ts';
import { PlatformError } from '../platform-error.ts';
import { credential, identifier, postedId, remoteId } from './fields.ts';
import { slackCaller, SlackRefusal, type CallSlack } from './slack-api.ts';
import { readSlackEvent, verifySlack } from './slack-events.ts';
import { ESCAPES, unescapeSlack } from './slack-text.ts';

const identity = z.object({ team_id: z.string().optional() });
const channelPage = z.object({
  channels: z.array(
    z.object({
      id: remoteId,
      name: z.string(),
      is_private: z.boolean().nullish(),
      context_team_id: z.string().nullish(),
      topic: z.object({ value: z.string().nullish() }).nullish(),
    }),
  ),
  response_metadata: z.object({ next_cursor: z.string().nullish() }).nullish(),
});

async function channelsOf(
  call: CallSlack,
  types: string,
  teamId: string | undefined,
): Promise<RemoteChannel[]> {
  const channels: RemoteChannel[] = [];
  let cursor: string | null | undefined;
  do {
    const options = { types, exclude_archived: true, limit: 500, cursor };
    const page = await call('conversations.list', options, channelPage);
    for (const { id, name, is_private, topic, context_team_id } of page.channels) {
      channels.push({
        id,
        name,
        type: is_private ? 'private' : 'text',
        topic: topic?.value ? unescapeSlack(topic.value) : null,
        serverId: context_team_id ?? teamId ?? null,
      });
    }
    cursor = page.response_metadata?.next_cursor;
  } while (cursor);
  return channels;
}

function unlessGone(error: unknown): void {
  if (!(error instanceof SlackRefusal && error.code === 'message_not_found')) throw error;
}

export const slack: Platform = definePlatform({
  name: 'slack',
  title: 'Slack',
  config: z.object({
    bot_token: credential,
    team_id: identifier.optional(),
    signing_secret: credential.optional(),
  }),
  maxLength: 4000,
  escapes: ESCAPES,
  connect(config, adapterContext) {
    const call = slackCaller(config.bot_token, adapterContext);
    return {
      async test() {
        const { team_id } = await call('auth.test', {}, identity);
        if (config.team_id && team_id && team_id !== config.team_id) {
          throw new PlatformError(
            'The bot token belongs to another Slack workspace than config.team_id names',
          );
        }
      },
      listChannels: () =>
        channelsOf(call, 'public_channel,private_channel', config.team_id).catch(
          (error: unknown) => {
            // An app need not ask for private channels.
            if (!(error instanceof SlackRefusal && error.neededScope === 'groups:read'))
              throw error;
            return channelsOf(call, 'public_channel', config.team_id);
          },
        ),
      async post({ channelId: channel, text, parent }) {
        const options = { channel, text, parse: 'none', thread_ts: parent?.threadId ?? parent?.id };
        return (await call('chat.postMessage', options, z.object({ ts: postedId }))).ts;
      },
      async edit(channel, { id: ts }, text) {
        const options = { channel, ts, text, parse: 'none' };
        await call('chat.update', options, z.unknown()).catch(unlessGone);
      },
      async remove(channel, { id: ts }) {
        await call('chat.delete', { channel, ts }, z.unknown()).catch(unlessGone);
      },
      async receive(delivery) {
        verifySlack(config.signing_secret, delivery);
        return () => readSlackEvent(config, adapterContext, delivery.bytes);
      },
    };
  },
});
