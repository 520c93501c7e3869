import { z } from 'zod';
import { sql, type Sql } from '../../core/database/sql.ts';
import { storedObject, time, uuid } from '../../core/operations/envelopes.ts';

export const CONVERSATION_TYPES = ['direct', 'group', 'project'] as const;
export const MEMBER_TYPES = ['user', 'twin', 'agent'] as const;

export const conversation = z
  .object({
    id: uuid,
    name: z.string().nullable(),
    conversation_type: z.enum([...CONVERSATION_TYPES, 'channel']),
    description: z.string().nullable(),
    project_id: z.string().nullable(),
    parent_message_id: uuid.nullable(),
    settings: storedObject,
    is_archived: z.boolean(),
    member_count: z.int(),
    unread_count: z.int().describe('Messages by others that the caller has not marked as read.'),
    created_by: uuid,
    created_at: time,
    updated_at: time,
  })
  .meta({ id: 'Conversation' });
export type Conversation = z.infer<typeof conversation>;

export const unreadCount: Sql = sql`c.message_count - coalesce(s.seen, 0)`;

/** The policy of seen_counts leaves only the caller's row. */
export const withSeenCounts: Sql = sql`lvng.conversations c left join lvng.seen_counts s on s.conversation_id = c.id`;

export const conversationColumns: Sql = sql`
  c.id, c.name, c.conversation_type, c.description, c.project_id, c.parent_message_id, c.settings,
  c.is_archived, c.member_count, ${unreadCount} as unread_count,
  c.created_by, c.created_at, c.updated_at`;

export function selectConversation(id: string): Sql {
  return sql`select ${conversationColumns} from ${withSeenCounts} where c.id = ${id}`;
}

export const member = z
  .object({
    id: uuid,
    display_name: z.string(),
    role: z.enum(['admin', 'member']),
    member_type: z.enum(MEMBER_TYPES),
    joined_at: time,
  })
  .meta({ id: 'ConversationMember' });
export type Member = z.infer<typeof member>;

export const message = z
  .object({
    id: uuid,
    conversation_id: uuid,
    channel_id: uuid.describe('The same as `conversation_id`.'),
    number: z.int().describe('Its place in the conversation, from 1.'),
    user_id: uuid.nullable(),
    content: z.string(),
    message_type: z.string(),
    parent_message_id: uuid.nullable(),
    metadata: storedObject,
    created_at: time,
    edited_at: time.nullable(),
  })
  .meta({ id: 'Message' });
export type Message = z.infer<typeof message>;

export const messageColumns: Sql = sql`
  id, conversation_id, conversation_id as channel_id, number, user_id, content, message_type,
  parent_message_id, metadata, created_at, edited_at`;
