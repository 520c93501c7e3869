// The Events API: https://docs.slack.dev/apis/events-api
import { createHmac } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import { z } from 'zod';
import { hashSecret } from '../../../core/credentials/secrets.ts';
import { invalidCredentials } from '../../../core/errors.ts';
import type { Change, Delivery, Received, AdapterContext } from '../platform.ts';
import { platformFailure } from '../platform-error.ts';
import { requireSignature } from '../signatures.ts';
import { readEvent, remoteId } from './fields.ts';
import { slackCaller, type CallSlack } from './slack-api.ts';
import { markupOf, plainText, slackContent } from './slack-text.ts';

// Slack wants its answer within 3 seconds.
export const LOOKUP_MS = 1500;
const MAX_MENTIONS = 20;
const BY_A_PERSON = [undefined, 'thread_broadcast', 'file_share', 'me_message'];

const optionalText = z.string().nullish();
const profile = z.object({ display_name: optionalText, real_name: optionalText });
const message = slackContent.extend({
  ts: remoteId.optional(),
  subtype: optionalText,
  user: optionalText,
  bot_id: optionalText,
  thread_ts: remoteId.nullish(),
  user_profile: profile.nullish(),
});
const messageEvent = message.extend({
  type: z.literal('message'),
  channel: remoteId,
  message: message.optional(),
  deleted_ts: remoteId.optional(),
});
const envelope = z.discriminatedUnion('type', [
  z.object({ type: z.literal('url_verification'), challenge: z.string() }),
  z.object({ type: z.literal('event_callback'), team_id: optionalText, event: messageEvent }),
]);

export function verifySlack(secret: string | undefined, { headers, bytes }: Delivery): void {
  if (!secret) throw invalidCredentials('the integration has no signing_secret');
  const timestamp = String(headers['x-slack-request-timestamp']);
  const digest = createHmac('sha256', secret)
    .update(`v0:${timestamp}:`)
    .update(bytes)
    .digest('hex');
  requireSignature(`v0=${digest}`, [String(headers['x-slack-signature'])], timestamp);
}

// A failure is remembered too, briefly, so that a missing scope does not slow every event.
const lookups = new LRUCache<string, string>({ max: 10_000, ttl: 3600_000 });

class Directory {
  readonly #call: CallSlack;
  readonly #owner: string;

  constructor(token: string, adapterContext: AdapterContext) {
    this.#call = slackCaller(token, { ...adapterContext, signal: AbortSignal.timeout(LOOKUP_MS) });
    this.#owner = `${adapterContext.settings.SLACK_API_URL} ${hashSecret(token).toString('hex')}`;
  }

  ownUserId(): Promise<string> {
    return this.#remembered('self', async () => {
      return (await this.#call('auth.test', {}, z.object({ user_id: z.string() }))).user_id;
    });
  }

  async nameOf(id: string): Promise<string> {
    const answer = z.object({
      user: z.object({ name: optionalText, real_name: optionalText, profile: profile.nullish() }),
    });
    const name = await this.#remembered(`user ${id}`, async () => {
      const { user } = await this.#call('users.info', { user: id }, answer);
      return user.profile?.display_name || user.real_name || user.profile?.real_name || user.name;
    });
    return name || id;
  }

  async #remembered(what: string, ask: () => Promise<string | null | undefined>): Promise<string> {
    const key = `${this.#owner} ${what}`;
    const known = lookups.get(key);
    if (known !== undefined) return known;
    const value = await ask().catch((error: unknown) => void platformFailure(error));
    lookups.set(key, value ?? '', { ttl: value ? undefined : 30_000 });
    return value ?? '';
  }
}

async function changeOf(
  event: z.infer<typeof messageEvent>,
  directory: Directory,
): Promise<Change | undefined> {
  const channelId = event.channel;
  if (event.subtype === 'message_deleted' && event.deleted_ts) {
    return { kind: 'deleted', channelId, messageId: event.deleted_ts };
  }
  const isEdit = event.subtype === 'message_changed';
  const said = isEdit ? event.message : event;
  if (!said?.ts) return undefined;
  // What is left of a deleted message that has replies.
  if (said.subtype === 'tombstone') return { kind: 'deleted', channelId, messageId: said.ts };
  if (said.bot_id || !BY_A_PERSON.includes(said.subtype ?? undefined)) return undefined;

  const text = markupOf(said);
  const mentions = [...new Set(text.match(/(?<=<)@\w+(?=>)/g))].slice(0, MAX_MENTIONS);
  const { user, user_profile: given } = said;
  const [ownId, author, names] = await Promise.all([
    directory.ownUserId(),
    given?.display_name || given?.real_name || (user ? directory.nameOf(user) : undefined),
    Promise.all(mentions.map(async (at) => [at, await directory.nameOf(at.slice(1))] as const)),
  ]);
  if (user === ownId) return undefined;
  return {
    kind: isEdit ? 'edited' : 'created',
    channelId,
    messageId: said.ts,
    author,
    text: plainText(text, new Map(names)),
    parentId: said.thread_ts === said.ts ? undefined : said.thread_ts,
    at: isEdit ? Number(event.ts) : undefined,
  };
}

export async function readSlackEvent(
  config: { bot_token: string; team_id?: string },
  adapterContext: AdapterContext,
  bytes: Buffer,
): Promise<Received> {
  const body = readEvent(envelope, bytes);
  if (!body) return {};
  if (body.type === 'url_verification') return { answer: { challenge: body.challenge } };
  // One app has one signing secret, in every Slack workspace that it is installed in.
  if (config.team_id && body.team_id && body.team_id !== config.team_id) return {};
  return { change: await changeOf(body.event, new Directory(config.bot_token, adapterContext)) };
}
