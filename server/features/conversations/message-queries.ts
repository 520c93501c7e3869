// Two sets of routes list and send messages: one under a conversation, and /messages.
import { z } from 'zod';
import type { CommittableDb } from '../../core/database/database.ts';
import { PAGE_BYTES } from '../../core/database/page.ts';
import { sql, where } from '../../core/database/sql.ts';
import { found } from '../../core/errors.ts';
import type { Context } from '../../core/operations/define.ts';
import { succeeded } from '../../core/operations/envelopes.ts';
import {
  id,
  jsonObject,
  nonBlank,
  pageLimit,
  paging,
  withDefault,
} from '../../core/operations/fields.ts';
import { cursorBefore, LAST_MESSAGE_NUMBER, messageCursor } from './cursor.ts';
import { message, messageColumns, type Message } from './rows.ts';

export const content = nonBlank(40_000);

export const newMessage = z.object({
  content,
  message_type: withDefault(nonBlank(50), 'user'),
  parent_message_id: id.nullish(),
  metadata: jsonObject.nullish(),
});

export const messageQuery = z.object({
  cursor: messageCursor.optional(),
  ...paging,
  limit: pageLimit(50, 200),
  parent_message_id: id.optional().describe('Only the replies to this message.'),
});

export const messagePage = succeeded.extend({
  data: z.array(message),
  pagination: z.object({
    cursor: z.string().nullable().describe('Unlike `offset`, it is not upset by new messages.'),
    hasMore: z.boolean(),
    total: z.int(),
    limit: z.int(),
    offset: z.int(),
  }),
});

export async function readMessagesAndMayCommit(
  db: CommittableDb,
  conversationId: string,
  {
    cursor: before = LAST_MESSAGE_NUMBER,
    limit,
    offset,
    parent_message_id,
  }: z.output<typeof messageQuery>,
): Promise<z.infer<typeof messagePage>> {
  const inThread = parent_message_id && sql`parent_message_id = ${parent_message_id}`;
  const here = sql`conversation_id = ${conversationId}`;
  const count = inThread
    ? sql`(select count(*) from lvng.messages ${where(here, inThread)})`
    : sql`message_count`;
  const [conversations, rows] = await Promise.all([
    db.query<{ total: number }>(
      sql`select ${count} as total from lvng.conversations where id = ${conversationId}`,
    ),
    // The row after the last that fits comes too, as the sign that there is more.
    db.queryAndMayCommit<Message & { fits: boolean }>(sql`
      select ${messageColumns}, fits from (
        select *, row_number() over page <= ${limit} and sum(bytes) over page - bytes < ${PAGE_BYTES} as fits,
          coalesce(sum(bytes) over (page rows between unbounded preceding and 2 preceding), 0) as bytes_before
        from (
          select *, octet_length(content) + lvng_private.footprint(metadata::text) as bytes
          from lvng.messages ${where(here, inThread, sql`number < ${before}`)}
          order by number desc limit ${limit + 1} offset ${offset}
        ) candidates
        window page as (order by number desc)
      ) measured
      where bytes_before < ${PAGE_BYTES} order by number desc`),
  ]);
  const { total } = found(conversations, 'Conversation');
  const data = rows.flatMap(({ fits, ...row }) => (fits ? row : []));
  const last = rows.length > data.length ? data.at(-1) : undefined;
  const cursor = last ? cursorBefore(last.number) : null;
  return {
    success: true,
    data,
    pagination: { cursor, hasMore: cursor !== null, total, limit, offset },
  };
}

export async function postMessageAndMayCommit(
  db: CommittableDb,
  conversationId: string,
  body: z.output<typeof newMessage>,
): Promise<{ success: boolean; data: Message }> {
  const rows = await db.queryAndMayCommit<Message>(sql`
    insert into lvng.messages (conversation_id, content, message_type, parent_message_id, metadata)
    values (${conversationId}, ${body.content}, ${body.message_type}, ${body.parent_message_id}, ${body.metadata ?? {}})
    returning ${messageColumns}`);
  return { success: true, data: found(rows, 'Conversation') };
}

/** Its event is announced after the commit, which can then share a write to disk with others. */
export async function postMessage(
  { db, services, afterCommit }: Context,
  conversationId: string,
  body: z.output<typeof newMessage>,
): Promise<{ success: boolean; data: Message }> {
  afterCommit(async () => services.events.announce(conversationId));
  const [, posted] = await Promise.all([
    db.query(sql`select set_config('lvng.announced_later', ${conversationId}, true)`),
    postMessageAndMayCommit(db, conversationId, body),
  ]);
  return posted;
}
