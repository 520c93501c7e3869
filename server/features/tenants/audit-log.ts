import { z } from 'zod';
import { pageAndMayCommit } from '../../core/database/page.ts';
import { sql, where } from '../../core/database/sql.ts';
import { defineOperation } from '../../core/operations/define.ts';
import { many, storedObject, time, uuid } from '../../core/operations/envelopes.ts';
import { id, paging } from '../../core/operations/fields.ts';

const entry = z
  .object({
    id: uuid,
    action: z.string().describe('Such as `api_key.rotated`.'),
    resource_type: z.string(),
    resource_id: uuid,
    changes: storedObject.describe('By field, `{from, to}`; empty where the values are not kept.'),
    actor_id: uuid.nullable().describe('Null for the operator.'),
    api_key_id: uuid.nullable(),
    request_id: z.string().nullable(),
    created_at: time,
  })
  .meta({ id: 'AuditEntry' });

export const listAuditLog = defineOperation({
  name: 'audit_log_list',
  summary: 'Who changed what in the last 90 days, newest first',
  method: 'GET',
  path: '/api/v2/audit-log',
  access: { scope: 'admin' },
  query: z.object({
    ...paging,
    action: z.string().optional(),
    resource_type: z.string().optional(),
    resource_id: id.optional(),
    actor_id: id.optional(),
  }),
  output: many(entry),
  async handler({ db, query }) {
    const page = await pageAndMayCommit<z.infer<typeof entry>>(db, query, {
      select: sql`id, action, resource_type, resource_id, changes, actor_id, api_key_id, request_id, created_at`,
      from: sql`lvng.audit_entries ${where(
        query.action && sql`action = ${query.action}`,
        query.resource_type && sql`resource_type = ${query.resource_type}`,
        query.resource_id && sql`resource_id = ${query.resource_id}`,
        query.actor_id && sql`actor_id = ${query.actor_id}`,
      )}`,
      orderBy: sql`created_at desc, id desc`,
    });
    return { success: true, ...page };
  },
});
