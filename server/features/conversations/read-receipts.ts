import { z } from 'zod';
import { sql } from '../../core/database/sql.ts';
import { defineOperation } from '../../core/operations/define.ts';
import { succeeded } from '../../core/operations/envelopes.ts';
import { id } from '../../core/operations/fields.ts';
import { lockConversation } from './lock.ts';

export const markRead = defineOperation({
  name: 'read_receipts_create',
  summary: 'Mark messages as read, all of them or none',
  method: 'POST',
  path: '/api/v2/conversations/:id/read-receipts',
  access: { scope: 'conversations:write' },
  limit: 'conversations',
  body: z.object({ message_ids: z.array(id).min(1).max(1000) }),
  output: succeeded.extend({ marked_read: z.int() }),
  async handler({ db, params, body }) {
    const ids = [...new Set(body.message_ids)];
    await Promise.all([
      lockConversation(db, params.id),
      db.queryAndMayCommit(sql`
        insert into lvng.read_receipts (conversation_id, message_id)
        select ${params.id}, unnest(${ids}::uuid[]) on conflict do nothing`),
    ]);
    return { success: true, marked_read: ids.length };
  },
});
