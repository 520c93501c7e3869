import { z } from 'zod';
import { sql } from '../../core/database/sql.ts';
import { forbidden, found } from '../../core/errors.ts';
import { defineOperation } from '../../core/operations/define.ts';
import { alwaysTrue, succeeded, uuid } from '../../core/operations/envelopes.ts';
import { choice, id, withDefault } from '../../core/operations/fields.ts';
import { lockConversation } from './lock.ts';
import { MEMBER_TYPES } from './rows.ts';

export const addMember = defineOperation({
  name: 'conversation_members_add',
  summary: 'Add a member; adding one who is in already changes nothing',
  method: 'POST',
  path: '/api/v2/conversations/:id/members',
  access: { scope: 'conversations:write' },
  limit: 'conversations',
  body: z.object({ member_id: id, member_type: withDefault(choice(MEMBER_TYPES), 'user') }),
  statuses: [201],
  output: succeeded.extend({ added: alwaysTrue, member_id: uuid }),
  async handler({ db, params, body }) {
    await lockConversation(db, params.id);
    await db.queryAndMayCommit(sql`
      insert into lvng.conversation_members (conversation_id, user_id, member_type)
      values (${params.id}, ${body.member_id}, ${body.member_type}) on conflict do nothing`);
    return { success: true, added: true, member_id: body.member_id };
  },
});

export const removeMember = defineOperation({
  name: 'conversation_members_remove',
  summary: "Remove yourself, or as the conversation's admin, another member",
  method: 'DELETE',
  path: '/api/v2/conversations/:id/members/:memberId',
  access: { scope: 'conversations:write' },
  limit: 'conversations',
  output: succeeded.extend({ removed: alwaysTrue, member_id: uuid }),
  async handler({ db, params, caller }) {
    const { isAdmin } = await lockConversation(db, params.id);
    if (!isAdmin && params.memberId !== caller.userId) {
      throw forbidden("Only the conversation's admin removes other members");
    }
    const rows = await db.queryAndMayCommit<{ member_id: string }>(sql`
      delete from lvng.conversation_members
      where conversation_id = ${params.id} and user_id = ${params.memberId} returning user_id as member_id`);
    return { success: true, removed: true, ...found(rows, 'Member') };
  },
});
