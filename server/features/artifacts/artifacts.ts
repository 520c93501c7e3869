import { z } from 'zod';
import { pageAndMayCommit } from '../../core/database/page.ts';
import { assignments, sql, where } from '../../core/database/sql.ts';
import { found } from '../../core/errors.ts';
import { defineOperation } from '../../core/operations/define.ts';
import { many, one, storedObject, succeeded, time, uuid } from '../../core/operations/envelopes.ts';
import {
  choice,
  id,
  jsonObject,
  nonBlank,
  paging,
  withDefault,
} from '../../core/operations/fields.ts';
import { requireWorkspaceInReach, targetWorkspace } from '../tenants/index.ts';
import { LIMITS, STATUSES } from './meta.ts';

const artifact = z
  .object({
    id: uuid,
    workspace_id: uuid,
    title: z.string(),
    content: z.string(),
    type: z.string(),
    status: z.enum(STATUSES),
    metadata: storedObject,
    created_by: uuid,
    created_at: time,
    updated_at: time,
  })
  .meta({ id: 'Artifact' });
type Artifact = z.infer<typeof artifact>;

const columns = sql`id, workspace_id, title, content, type, status, metadata, created_by, created_at, updated_at`;

const required = z.object({
  title: nonBlank(LIMITS.title_characters),
  content: z.string().max(LIMITS.content_characters),
  type: nonBlank(LIMITS.type_characters).describe('Free text, such as `report`.'),
});
const changes = required
  .extend({ status: choice(STATUSES), metadata: jsonObject, workspace_id: id })
  .partial();

export const createArtifact = defineOperation({
  name: 'artifacts_create',
  summary: 'Create an artifact',
  method: 'POST',
  path: '/api/v2/artifacts',
  access: { scope: 'artifacts:write', inWorkspace: true },
  limit: 'artifacts',
  body: required.extend({
    status: withDefault(choice(STATUSES), 'draft'),
    metadata: jsonObject.nullish(),
    workspace_id: id.nullish(),
  }),
  statuses: [201],
  output: one(artifact),
  async handler({ db, body, caller }) {
    const rows = await db.queryAndMayCommit<Artifact>(sql`
      insert into lvng.artifacts (workspace_id, title, content, type, status, metadata)
      values (
        ${targetWorkspace(caller, body.workspace_id)}, ${body.title}, ${body.content}, ${body.type},
        ${body.status}, ${body.metadata ?? {}}
      ) returning ${columns}`);
    return { success: true, data: found(rows, 'Artifact') };
  },
});

export const listArtifacts = defineOperation({
  name: 'artifacts_list',
  summary: 'List artifacts, newest first',
  method: 'GET',
  path: '/api/v2/artifacts',
  access: { scope: 'artifacts:read', inWorkspace: true },
  limit: 'artifacts',
  query: z.object({
    ...paging,
    workspace_id: id.optional(),
    type: z.string().optional(),
    status: choice(STATUSES).optional(),
  }),
  output: many(artifact),
  async handler({ db, query }) {
    const page = await pageAndMayCommit<Artifact>(db, query, {
      select: columns,
      from: sql`lvng.artifacts ${where(
        query.workspace_id && sql`workspace_id = ${query.workspace_id}`,
        query.type && sql`type = ${query.type}`,
        query.status && sql`status = ${query.status}`,
      )}`,
      orderBy: sql`created_at desc, id desc`,
    });
    return { success: true, ...page };
  },
});

export const getArtifact = defineOperation({
  name: 'artifacts_get',
  summary: 'Get an artifact',
  method: 'GET',
  path: '/api/v2/artifacts/:id',
  access: { scope: 'artifacts:read', inWorkspace: true },
  limit: 'artifacts',
  output: one(artifact),
  async handler({ db, params }) {
    const rows = await db.queryAndMayCommit<Artifact>(
      sql`select ${columns} from lvng.artifacts where id = ${params.id}`,
    );
    return { success: true, data: found(rows, 'Artifact') };
  },
});

export const updateArtifact = defineOperation({
  name: 'artifacts_update',
  summary: 'Change an artifact, or move it to another workspace',
  method: 'PATCH',
  path: '/api/v2/artifacts/:id',
  access: { scope: 'artifacts:write', inWorkspace: true },
  limit: 'artifacts',
  body: changes,
  output: one(artifact),
  async handler({ db, params, body, caller }) {
    requireWorkspaceInReach(caller, body.workspace_id);
    const rows = await db.queryAndMayCommit<Artifact>(sql`
      update lvng.artifacts set ${assignments(changes, body)} where id = ${params.id} returning ${columns}`);
    return { success: true, data: found(rows, 'Artifact') };
  },
});

export const deleteArtifact = defineOperation({
  name: 'artifacts_delete',
  summary: 'Delete an artifact',
  method: 'DELETE',
  path: '/api/v2/artifacts/:id',
  access: { scope: 'artifacts:write', inWorkspace: true },
  limit: 'artifacts',
  output: succeeded,
  async handler({ db, params }) {
    found(
      await db.queryAndMayCommit(
        sql`delete from lvng.artifacts where id = ${params.id} returning id`,
      ),
      'Artifact',
    );
    return { success: true };
  },
});
