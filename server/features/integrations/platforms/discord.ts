import { hash } from 'node:crypto';
import { z } from 'zod';
import { definePlatform, type Platform, type RemoteChannel } from '../platform.ts';
import { PlatformError } from '../platform-error.ts';
import { discordCaller, DiscordRefusal, UNKNOWN_MESSAGE, type CallDiscord } from './discord-api.ts';
import { pollDiscord, snowflake } from './discord-poll.ts';
import { credential, postedId, remoteId } from './fields.ts';

const GUILD_PAGE_SIZE = 200;
const NONCE_LENGTH = 25;
/** The types that hold messages of their own. */
const CHANNEL_TYPES: Partial<Record<number, string>> = { 0: 'text', 5: 'announcement' };
const NO_PINGS = { parse: [] };

const withId = z.object({ id: snowflake });
const posted = z.object({ id: postedId }).catch({ id: null });
const guildChannels = z.array(
  z.object({ id: remoteId, type: z.number(), name: z.string(), topic: z.string().nullish() }),
);

async function guildsOf(call: CallDiscord): Promise<string[]> {
  const ids: string[] = [];
  for (;;) {
    const after = ids.at(-1);
    const query = new URLSearchParams({ limit: String(GUILD_PAGE_SIZE), ...(after && { after }) });
    const page = await call('GET', ['users', '@me', 'guilds'], { query }, z.array(withId));
    ids.push(...page.map(({ id }) => id).sort((a, b) => (BigInt(a) < BigInt(b) ? -1 : 1)));
    if (page.length < GUILD_PAGE_SIZE) return ids;
  }
}

async function channelsOf(call: CallDiscord, serverId: string): Promise<RemoteChannel[]> {
  const channels = await call('GET', ['guilds', serverId, 'channels'], {}, guildChannels);
  return channels.flatMap(({ id, name, type: number, topic }) => {
    const type = CHANNEL_TYPES[number];
    return type ? { id, name, type, topic: topic ?? null, serverId } : [];
  });
}

function messagesOf(channelId: string): string[] {
  if (snowflake.safeParse(channelId).success) return ['channels', channelId, 'messages'];
  throw new PlatformError('A Discord channel is named by its id, which is a number, or as #name');
}

function unlessGone(error: unknown): void {
  if (!(error instanceof DiscordRefusal && error.code === UNKNOWN_MESSAGE)) throw error;
}

export const discord: Platform = definePlatform({
  name: 'discord',
  title: 'Discord',
  config: z.object({
    bot_token: z
      .string()
      .transform((token) => token.replace(/^\s*Bot\s+/i, ''))
      .pipe(credential),
    guild_id: z
      .string()
      .trim()
      .regex(/^\d{1,20}$/, "must be the server's id, in digits")
      .optional(),
  }),
  maxLength: 2000,
  connect({ bot_token, guild_id }, adapterContext) {
    const call = discordCaller(bot_token, adapterContext);
    return {
      async test() {
        await call('GET', ['users', '@me'], {}, z.object({ id: z.string() }));
        if (guild_id) await channelsOf(call, guild_id);
      },
      async listChannels() {
        const channels: RemoteChannel[] = [];
        for (const id of guild_id ? [guild_id] : await guildsOf(call)) {
          channels.push(...(await channelsOf(call, id)));
        }
        return channels;
      },
      async post({ channelId, text, parent, idempotencyKey }) {
        const body = {
          content: text,
          allowed_mentions: NO_PINGS,
          nonce: hash('sha256', idempotencyKey).slice(0, NONCE_LENGTH),
          enforce_nonce: true,
          ...(parent && {
            message_reference: { message_id: parent.id, fail_if_not_exists: false },
          }),
        };
        return (await call('POST', messagesOf(channelId), { body }, posted)).id;
      },
      async edit(channelId, { id }, text) {
        const body = { content: text, allowed_mentions: NO_PINGS };
        await call('PATCH', [...messagesOf(channelId), id], { body }, z.unknown()).catch(
          unlessGone,
        );
      },
      async remove(channelId, { id }) {
        await call('DELETE', [...messagesOf(channelId), id], {}, z.unknown()).catch(unlessGone);
      },
      async poll(request) {
        messagesOf(request.channelId);
        return pollDiscord(call, request);
      },
    };
  },
});
