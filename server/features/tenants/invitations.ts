import { z } from 'zod';
import { ROLES } from '../../core/credentials/caller.ts';
import { hashSecret, newSecret } from '../../core/credentials/secrets.ts';
import { pageAndMayCommit } from '../../core/database/page.ts';
import { sql } from '../../core/database/sql.ts';
import { forbidden, found } from '../../core/errors.ts';
import { defineOperation } from '../../core/operations/define.ts';
import { many, one, shownOnce, succeeded, time, uuid } from '../../core/operations/envelopes.ts';
import { choice, email, paging, timeInDays, withDefault } from '../../core/operations/fields.ts';

const invitation = z
  .object({
    id: uuid,
    email: z.string().nullable(),
    role: z.enum(ROLES),
    created_by: uuid,
    created_at: time,
    expires_at: time,
    accepted_at: time.nullable(),
  })
  .meta({ id: 'Invitation' });
type Invitation = z.infer<typeof invitation>;

const acceptance = z.object({
  customer_id: uuid,
  customer_name: z.string(),
  user_id: uuid,
  role: z.enum(ROLES),
});

const columns = sql`id, email, role, created_by, created_at, expires_at, accepted_at`;

export const createInvitation = defineOperation({
  name: 'invitations_create',
  summary: 'Invite someone; with an email, only that address can accept',
  method: 'POST',
  path: '/api/v2/invitations',
  access: { scope: 'admin' },
  body: z.strictObject({
    email: email.nullish(),
    role: withDefault(choice(ROLES), 'member'),
    expires_in_days: timeInDays(365).prefault(7),
  }),
  statuses: [201],
  shownOnce: ['token', 'invite_link'],
  output: one(invitation.extend({ token: shownOnce, invite_link: shownOnce })),
  async handler({ db, body, caller, services: { publicUrl, sendMail }, afterCommit }) {
    if (body.role === 'owner' && caller.role !== 'owner') {
      throw forbidden('Only an owner invites an owner');
    }
    const rows = await db.query<Invitation>(sql`
      insert into lvng.invitations (email, role, expires_at)
      values (${body.email}, ${body.role}, ${body.expires_in_days}) returning ${columns}`);
    const created = found(rows, 'Invitation');
    const token = newSecret('lvng_inv_', 24);
    await db.queryAndMayCommit(
      sql`select lvng_private.store_invitation_token(${created.id}, ${hashSecret(token)})`,
    );

    const link = `${publicUrl}/invite/${token}`;
    const { email: to, expires_at } = created;
    if (to && sendMail) {
      const text = `${caller.email ?? 'An admin'} invites you to join their team.\n\n${link}\n\nThe link works once, until ${expires_at}.\n`;
      afterCommit(() => sendMail({ to, subject: 'You are invited to join a team', text }));
    }
    return { success: true, data: { ...created, token, invite_link: link } };
  },
});

export const listInvitations = defineOperation({
  name: 'invitations_list',
  summary: 'List invitations, newest first',
  method: 'GET',
  path: '/api/v2/invitations',
  access: { scope: 'members:read', adminsOnly: true },
  query: z.object(paging),
  output: many(invitation),
  async handler({ db, query }) {
    const page = await pageAndMayCommit<Invitation>(db, query, {
      select: columns,
      from: sql`lvng.invitations`,
      orderBy: sql`created_at desc, id`,
    });
    return { success: true, ...page };
  },
});

export const deleteInvitation = defineOperation({
  name: 'invitations_delete',
  summary: 'Withdraw an invitation',
  method: 'DELETE',
  path: '/api/v2/invitations/:id',
  access: { scope: 'admin' },
  output: succeeded,
  async handler({ db, params }) {
    found(
      await db.queryAndMayCommit(
        sql`delete from lvng.invitations where id = ${params.id} returning id`,
      ),
      'Invitation',
    );
    return { success: true };
  },
});

export const acceptInvitation = defineOperation({
  name: 'invitations_accept',
  summary: 'Join the customer that invited you, and make it your default',
  method: 'POST',
  path: '/api/v2/invitations/:token/accept',
  access: { scope: 'session' },
  outsideTenant: true,
  output: one(acceptance),
  async handler({ db, params, caller }) {
    const rows = await db.queryAndMayCommit<z.infer<typeof acceptance>>(sql`
      select customer_id, customer_name, user_id, role
      from lvng_private.accept_invitation(${hashSecret(params.token)}, ${caller.email})`);
    return { success: true, data: found(rows, 'Invitation') };
  },
});
