import { z } from 'zod';
import type { Db } from '../../core/database/database.ts';
import { sql } from '../../core/database/sql.ts';
import { found, invalid } from '../../core/errors.ts';
import { parseId } from '../../core/ids.ts';
import { defineOperation, Reply } from '../../core/operations/define.ts';
import { one } from '../../core/operations/envelopes.ts';
import { choice, description, id, jsonObject } from '../../core/operations/fields.ts';
import {
  conversation,
  CONVERSATION_TYPES,
  MEMBER_TYPES,
  selectConversation,
  type Conversation,
} from './rows.ts';
import { blameMemberIds, seatMembers } from './seating.ts';

const newConversation = z.object({
  conversation_type: choice(CONVERSATION_TYPES),
  member_ids: z.array(id).min(1).max(1000),
  name: z.string().max(200).nullish(),
  description: description.nullish(),
  project_id: z.string().max(200).nullish(),
  parent_message_id: id.nullish(),
  member_types: z.record(z.string(), choice(MEMBER_TYPES)).nullish(),
  settings: jsonObject.nullish(),
});
type NewConversation = z.output<typeof newConversation>;

/** Everyone but the caller, once each, with their member type. */
function otherMembers(body: NewConversation, callerId: string): Map<string, string> {
  const types = new Map(
    Object.entries(body.member_types ?? {}).map(([key, type]) => [parseId(key), type]),
  );
  const ids = body.member_ids.filter((memberId) => memberId !== callerId);
  const others = new Map(ids.map((memberId) => [memberId, types.get(memberId) ?? 'user']));
  if (others.size === 0) throw invalid('member_ids', 'must name at least one other member');
  if (others.size > 1 && body.conversation_type === 'direct') {
    throw invalid('member_ids', 'must name exactly one other member for a direct conversation');
  }
  return others;
}

/** Two people have one direct conversation, so that one may be there already. */
async function findOrCreate(
  db: Db,
  body: NewConversation,
  others: Map<string, string>,
): Promise<{ id: string; isNew: boolean }> {
  const [partner, partnerType] = (body.conversation_type === 'direct' && [...others][0]) || [];
  const [created] = await db.query<{ id: string }>(sql`
    insert into lvng.conversations
      (conversation_type, name, description, project_id, parent_message_id, settings, direct_with)
    values (
      ${body.conversation_type}, ${body.name}, ${body.description}, ${body.project_id},
      ${body.parent_message_id}, ${body.settings ?? {}}, ${partner}
    )
    on conflict do nothing returning id`);

  if (!created) {
    const rows = await db.query<{ id: string }>(
      sql`select lvng_private.reopen_direct_conversation(${partner}, ${partnerType}) as id`,
    );
    return { ...found(rows, 'Conversation'), isNew: false };
  }
  await seatMembers(db, created.id, others);
  return { ...created, isNew: true };
}

export const createConversation = defineOperation({
  name: 'conversations_create',
  summary: 'Start a conversation; a second direct one with the same person returns the first',
  method: 'POST',
  path: '/api/v2/conversations',
  access: { scope: 'conversations:write' },
  limit: 'conversations',
  body: newConversation,
  statuses: [201, 200],
  output: one(conversation),
  async handler({ db, body, caller }) {
    const others = otherMembers(body, caller.userId);
    const { id, isNew } = await findOrCreate(db, body, others).catch(blameMemberIds);
    const rows = await db.queryAndMayCommit<Conversation>(selectConversation(id));
    return new Reply(isNew ? 201 : 200, {
      success: true,
      data: found(rows, 'Conversation'),
    });
  },
});
