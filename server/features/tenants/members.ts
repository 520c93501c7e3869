import { z } from 'zod';
import { ROLES } from '../../core/credentials/caller.ts';
import { pageAndMayCommit } from '../../core/database/page.ts';
import { sql } from '../../core/database/sql.ts';
import { found } from '../../core/errors.ts';
import { defineOperation } from '../../core/operations/define.ts';
import { many, one, succeeded, time, uuid } from '../../core/operations/envelopes.ts';
import { choice, paging } from '../../core/operations/fields.ts';

const member = z
  .object({
    id: uuid.describe('The same as `user_id`.'),
    user_id: uuid,
    customer_id: uuid,
    email: z.string().nullable(),
    display_name: z.string(),
    role: z.enum(ROLES),
    joined_at: time,
  })
  .meta({ id: 'Member' });
type Member = z.infer<typeof member>;

const columns = sql`u.id, m.user_id, m.customer_id, m.email, u.display_name, m.role, m.joined_at`;

export const listMembers = defineOperation({
  name: 'members_list',
  summary: "List the customer's members, oldest first",
  method: 'GET',
  path: '/api/v2/members',
  access: { scope: 'members:read' },
  query: z.object(paging),
  output: many(member),
  async handler({ db, query }) {
    const page = await pageAndMayCommit<Member>(db, query, {
      select: columns,
      from: sql`lvng.memberships m join lvng.users u on u.id = m.user_id`,
      orderBy: sql`m.joined_at, m.user_id`,
    });
    return { success: true, ...page };
  },
});

export const updateMember = defineOperation({
  name: 'members_update',
  summary: "Change a member's role",
  method: 'PATCH',
  path: '/api/v2/members/:userId',
  access: { scope: 'admin' },
  body: z.object({ role: choice(ROLES) }),
  output: one(member),
  async handler({ db, params, body }) {
    const rows = await db.queryAndMayCommit<Member>(sql`
      update lvng.memberships m set role = ${body.role}
      from lvng.users u where u.id = m.user_id and m.user_id = ${params.userId}
      returning ${columns}`);
    return { success: true, data: found(rows, 'Member') };
  },
});

export const removeMember = defineOperation({
  name: 'members_remove',
  summary: 'Remove a member, which revokes their keys and takes them out of their conversations',
  method: 'DELETE',
  path: '/api/v2/members/:userId',
  access: { scope: 'admin' },
  output: succeeded,
  async handler({ db, params }) {
    await db.query(sql`select lvng_private.lock_conversations_of(${params.userId})`);
    const rows = await db.queryAndMayCommit(
      sql`delete from lvng.memberships where user_id = ${params.userId} returning user_id`,
    );
    found(rows, 'Member');
    return { success: true };
  },
});
