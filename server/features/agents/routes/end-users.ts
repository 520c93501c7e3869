import { z } from 'zod';
import { pageAndMayCommit } from '../../../core/database/page.ts';
import { assignments, sql, where } from '../../../core/database/sql.ts';
import { found, invalid } from '../../../core/errors.ts';
import { Reply, defineOperation } from '../../../core/operations/define.ts';
import { many, one, succeeded } from '../../../core/operations/envelopes.ts';
import { email, paging } from '../../../core/operations/fields.ts';
import {
  type EndUser,
  endUser,
  endUserColumns,
  identity,
  namesSomeone,
  phone,
  upserting,
} from '../identity.ts';

export const saveEndUser = defineOperation({
  name: 'end_users_create',
  summary: 'Add an end user, or update the one with that external id, email or phone',
  method: 'POST',
  path: '/api/v2/end-users',
  access: { scope: 'agents:write' },
  body: identity,
  statuses: [201, 200],
  output: one(endUser),
  async handler({ db, body }) {
    if (!namesSomeone(body)) throw invalid('external_id', 'or email or phone is required');
    const rows = await db.queryAndMayCommit<EndUser & { is_new: boolean }>(upserting(body));
    const { is_new, ...data } = found(rows, 'End user');
    return new Reply(is_new ? 201 : 200, { success: true, data });
  },
});

export const listEndUsers = defineOperation({
  name: 'end_users_list',
  summary: 'List the end users that agents have talked to, newest first',
  method: 'GET',
  path: '/api/v2/end-users',
  access: { scope: 'agents:read' },
  query: z.object({
    ...paging,
    external_id: z.string().optional(),
    email: email.optional(),
    phone: phone.optional(),
  }),
  output: many(endUser),
  async handler({ db, query }) {
    const page = await pageAndMayCommit<EndUser>(db, query, {
      select: endUserColumns,
      from: sql`lvng.end_users ${where(
        query.external_id && sql`external_id = ${query.external_id}`,
        query.email && sql`email = ${query.email}`,
        query.phone && sql`phone = ${query.phone}`,
      )}`,
      orderBy: sql`created_at desc, id desc`,
    });
    return { success: true, ...page };
  },
});

export const getEndUser = defineOperation({
  name: 'end_users_get',
  summary: 'Get an end user',
  method: 'GET',
  path: '/api/v2/end-users/:id',
  access: { scope: 'agents:read' },
  output: one(endUser),
  async handler({ db, params }) {
    const rows = await db.queryAndMayCommit<EndUser>(
      sql`select ${endUserColumns} from lvng.end_users where id = ${params.id}`,
    );
    return { success: true, data: found(rows, 'End user') };
  },
});

export const updateEndUser = defineOperation({
  name: 'end_users_update',
  summary: "Change an end user's identifiers, name or metadata",
  method: 'PATCH',
  path: '/api/v2/end-users/:id',
  access: { scope: 'agents:write' },
  body: identity,
  output: one(endUser),
  async handler({ db, params, body }) {
    const metadata = body.metadata === null ? {} : body.metadata;
    const rows = await db.queryAndMayCommit<EndUser>(sql`
      update lvng.end_users set ${assignments(identity, { ...body, metadata })}
      where id = ${params.id} returning ${endUserColumns}`);
    return { success: true, data: found(rows, 'End user') };
  },
});

export const deleteEndUser = defineOperation({
  name: 'end_users_delete',
  summary: 'Erase an end user, with all of their sessions, tasks and memories',
  method: 'DELETE',
  path: '/api/v2/end-users/:id',
  access: { scope: 'agents:write' },
  output: succeeded,
  async handler({ db, params }) {
    found(
      await db.queryAndMayCommit(
        sql`delete from lvng.end_users where id = ${params.id} returning id`,
      ),
      'End user',
    );
    return { success: true };
  },
});
