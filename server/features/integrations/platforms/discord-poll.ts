// Discord pushes no channel messages over HTTP, so they are asked for.
import { z } from 'zod';
import type { Change, Polled, PollRequest } from '../platform.ts';
import type { CallDiscord } from './discord-api.ts';
import { discordContent, nameOf, textOf, user } from './discord-text.ts';

const PAGE_SIZE = 100;
const EPOCH_MS = 1_420_070_400_000;
const PLAIN_OR_REPLY = [0, 19];
const FORWARD = 1;
const NO_INTENT =
  'Discord has sent messages with no text. Switch on the Message Content intent of the bot';

export const snowflake = z.string().regex(/^\d{1,20}$/);
const message = discordContent.extend({
  id: snowflake,
  type: z.number().default(0),
  author: user,
  timestamp: z.string().optional(),
  edited_timestamp: z.string().nullish(),
  webhook_id: z.string().nullish(),
  message_reference: z
    .object({ type: z.number().nullish(), message_id: z.string().optional() })
    .nullish(),
});
type Message = z.infer<typeof message>;

const isAfter = (id: string, other: string): boolean => BigInt(id) > BigInt(other);
const isByPerson = (one: Message): boolean =>
  PLAIN_OR_REPLY.includes(one.type) && !one.author.bot && !one.webhook_id;

function writtenAt({ id, timestamp }: Message): number {
  return timestamp ? Date.parse(timestamp) : Number(BigInt(id) >> 22n) + EPOCH_MS;
}

function changeOf(kind: Change['kind'], channelId: string, one: Message): Change {
  const reference = one.message_reference;
  return {
    kind,
    channelId,
    messageId: one.id,
    author: nameOf(one.author),
    text: textOf(one),
    parentId: reference?.type === FORWARD ? undefined : reference?.message_id,
    at: one.edited_timestamp ? Date.parse(one.edited_timestamp) / 1000 : undefined,
  };
}

/** What has become of known messages, as far as the channel's newest page shows it. */
function revisions({ channelId, recentIds }: PollRequest, newest: Message[]): Change[] {
  const [oldest] = newest;
  // A bot without Read Message History gets an empty list too.
  if (!oldest) return [];
  return recentIds.flatMap((id): Change | [] => {
    const now = newest.find((one) => one.id === id);
    if (now) return now.edited_timestamp ? changeOf('edited', channelId, now) : [];
    const isCovered =
      snowflake.safeParse(id).success && (newest.length < PAGE_SIZE || isAfter(id, oldest.id));
    return isCovered ? { kind: 'deleted', channelId, messageId: id } : [];
  });
}

export async function pollDiscord(call: CallDiscord, request: PollRequest): Promise<Polled> {
  const { channelId, position, recentIds } = request;
  const oldestFirst = async (after: string | null): Promise<Message[]> => {
    const query = new URLSearchParams({ limit: String(PAGE_SIZE), ...(after && { after }) });
    const page = await call(
      'GET',
      ['channels', channelId, 'messages'],
      { query },
      z.array(message),
    );
    return page.sort((a, b) => (isAfter(a.id, b.id) ? 1 : -1));
  };

  const since = Date.parse(request.since);
  const page = await oldestFirst(position);
  const fresh = page.filter((one) =>
    position ? isAfter(one.id, position) : writtenAt(one) >= since,
  );
  const hasMore = fresh.length === PAGE_SIZE;
  // The newest page does not reach back to the start. An id begins with its time.
  if (hasMore && !position) {
    return { changes: [], position: String((BigInt(since - EPOCH_MS) << 22n) - 1n), hasMore };
  }

  const created = fresh.filter(isByPerson).map((one) => changeOf('created', channelId, one));
  const revised = recentIds.length > 0 ? revisions(request, await oldestFirst(null)) : [];
  return {
    changes: [...revised, ...created],
    position: (position ? fresh : page).at(-1)?.id ?? position,
    hasMore,
    warning: created.some(({ text }) => !text) ? NO_INTENT : undefined,
  };
}
