import { z } from 'zod';
import { pageAndMayCommit } from '../../core/database/page.ts';
import { assignments, sql } from '../../core/database/sql.ts';
import { found } from '../../core/errors.ts';
import { defineOperation } from '../../core/operations/define.ts';
import {
  pagination,
  storedObject,
  succeeded,
  time,
  uuid,
} from '../../core/operations/envelopes.ts';
import { description, jsonObject, name, paging } from '../../core/operations/fields.ts';

const workspace = z
  .object({
    id: uuid,
    customer_id: uuid,
    name: z.string(),
    slug: z.string(),
    description: z.string().nullable(),
    settings: storedObject,
    enabled: z.boolean(),
    is_default: z.boolean(),
    created_at: time,
    updated_at: time,
  })
  .meta({ id: 'Workspace' });
type Workspace = z.infer<typeof workspace>;

const columns = sql`id, customer_id, name, slug, description, settings, enabled, is_default, created_at, updated_at`;
const oneWorkspace = succeeded.extend({ workspace });

const slug = z.string().trim().toLowerCase().min(1).max(100);
const changes = z
  .object({
    name,
    slug,
    description: description.nullable(),
    settings: jsonObject,
    enabled: z.boolean(),
  })
  .partial();

export const listWorkspaces = defineOperation({
  name: 'workspaces_list',
  summary: 'List workspaces, oldest first',
  method: 'GET',
  path: '/api/v2/workspaces',
  access: { scope: 'workspaces:read', inWorkspace: true },
  query: z.object(paging),
  output: succeeded.extend({ workspaces: z.array(workspace), count: z.int(), pagination }),
  async handler({ db, query }) {
    const page = await pageAndMayCommit<Workspace>(db, query, {
      select: columns,
      from: sql`lvng.workspaces`,
      orderBy: sql`created_at, id`,
    });
    const { data: workspaces, pagination } = page;
    return { success: true, workspaces, count: pagination.total, pagination };
  },
});

export const createWorkspace = defineOperation({
  name: 'workspaces_create',
  summary: 'Create a workspace; a missing slug is made from the name',
  method: 'POST',
  path: '/api/v2/workspaces',
  access: { scope: 'workspaces:write' },
  body: z.object({
    name,
    slug: slug.nullish(),
    description: description.nullish(),
    settings: jsonObject.nullish(),
    enabled: z.boolean().nullish(),
  }),
  statuses: [201],
  output: oneWorkspace,
  async handler({ db, body }) {
    const rows = await db.queryAndMayCommit<Workspace>(sql`
      insert into lvng.workspaces (name, slug, description, settings, enabled)
      values (${body.name}, ${body.slug ?? ''}, ${body.description}, ${body.settings ?? {}}, ${body.enabled ?? true})
      returning ${columns}`);
    return { success: true, workspace: found(rows, 'Workspace') };
  },
});

export const getWorkspace = defineOperation({
  name: 'workspaces_get',
  summary: 'Get a workspace',
  method: 'GET',
  path: '/api/v2/workspaces/:id',
  access: { scope: 'workspaces:read', inWorkspace: true },
  output: oneWorkspace,
  async handler({ db, params }) {
    const rows = await db.queryAndMayCommit<Workspace>(
      sql`select ${columns} from lvng.workspaces where id = ${params.id}`,
    );
    return { success: true, workspace: found(rows, 'Workspace') };
  },
});

export const updateWorkspace = defineOperation({
  name: 'workspaces_update',
  summary: 'Change a workspace',
  method: 'PATCH',
  path: '/api/v2/workspaces/:id',
  access: { scope: 'admin' },
  body: changes,
  output: oneWorkspace,
  async handler({ db, params, body }) {
    const rows = await db.queryAndMayCommit<Workspace>(sql`
      update lvng.workspaces set ${assignments(changes, body)} where id = ${params.id}
      returning ${columns}`);
    return { success: true, workspace: found(rows, 'Workspace') };
  },
});

export const deleteWorkspace = defineOperation({
  name: 'workspaces_delete',
  summary: 'Delete a workspace with all that is in it, and the keys confined to it',
  method: 'DELETE',
  path: '/api/v2/workspaces/:id',
  access: { scope: 'admin' },
  output: succeeded,
  async handler({ db, params }) {
    found(
      await db.queryAndMayCommit(
        sql`delete from lvng.workspaces where id = ${params.id} returning id`,
      ),
      'Workspace',
    );
    return { success: true };
  },
});
