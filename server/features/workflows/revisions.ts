import { z } from 'zod';
import type { CommittableDb, Db } from '../../core/database/database.ts';
import { pageAndMayCommit } from '../../core/database/page.ts';
import { sql, type Sql } from '../../core/database/sql.ts';
import { found } from '../../core/errors.ts';
import { defineOperation } from '../../core/operations/define.ts';
import { many, one, storedObject, time, uuid } from '../../core/operations/envelopes.ts';
import { paging } from '../../core/operations/fields.ts';
import { readDefinition } from './definition/check.ts';
import { revisionNumber } from './run-queries.ts';
import { requireScopesOfDefinition } from './saving-scopes.ts';
import {
  readWorkflowAndMayCommit,
  oneWorkflow,
  requireWorkflow,
  saveRevision,
} from './workflow-queries.ts';

const summary = z.object({
  workflow_id: uuid,
  revision: z.int(),
  is_live: z.boolean(),
  draft: z.boolean().describe('It has never been live.'),
  created_by: uuid,
  created_at: time,
  published_at: time.nullable(),
});
const revision = summary.extend({ definition: storedObject });

const columns = sql`
  r.workflow_id, r.number as revision, r.number is not distinct from w.revision as is_live,
  r.published_at is null as draft, r.created_by, r.created_at, r.published_at`;
const revisionsOf = (id: string): Sql =>
  sql`lvng.workflow_revisions r join lvng.workflows w on w.id = r.workflow_id and w.id = ${id}`;

async function readRevision(db: Db, id: string, number: number): Promise<z.infer<typeof revision>> {
  const rows = await db.query<z.infer<typeof revision>>(
    sql`select ${columns}, r.definition from ${revisionsOf(id)} where r.number = ${number}`,
  );
  return found(rows, 'Revision');
}

const published = oneWorkflow.extend({
  data: oneWorkflow.shape.workflow.describe('The same as `workflow`.'),
});

async function readPublishedAndMayCommit(
  db: CommittableDb,
  id: string,
  warnings?: string[],
): Promise<z.infer<typeof published>> {
  const answer = await readWorkflowAndMayCommit(db, id, warnings);
  return { ...answer, data: answer.workflow };
}

export const listRevisions = defineOperation({
  name: 'workflow_revisions_list',
  summary: "List a workflow's revisions, newest first",
  method: 'GET',
  path: '/api/v2/workflows/:id/revisions',
  access: { scope: 'workflows:read', inWorkspace: true },
  query: z.object(paging),
  output: many(summary),
  async handler({ db, params, query }) {
    await requireWorkflow(db, params.id);
    const page = await pageAndMayCommit<z.infer<typeof summary>>(db, query, {
      select: columns,
      from: revisionsOf(params.id),
      orderBy: sql`r.number desc`,
    });
    return { success: true, ...page };
  },
});

export const getRevision = defineOperation({
  name: 'workflow_revisions_get',
  summary: 'Get one revision and its definition',
  method: 'GET',
  path: '/api/v2/workflows/:id/revisions/:number',
  access: { scope: 'workflows:read', inWorkspace: true },
  output: one(revision),
  async handler({ db, params }) {
    const number = /^\d{1,9}$/.test(params.number) ? Number(params.number) : 0;
    return { success: true, data: await readRevision(db, params.id, number) };
  },
});

export const publishWorkflow = defineOperation({
  name: 'workflows_publish',
  summary: 'Make the newest revision live, or the one named',
  method: 'POST',
  path: '/api/v2/workflows/:id/publish',
  access: { scope: 'workflows:write', inWorkspace: true },
  body: z.object({ revision: revisionNumber.nullish() }),
  output: published,
  async handler({ db, params, body, caller, services }) {
    const rows = await db.query<Pick<z.infer<typeof revision>, 'definition'>>(
      sql`
        update lvng.workflows set revision = coalesce(${body.revision}, latest_revision) where id = ${params.id}
        returning lvng.workflows_definition(workflows) as definition`,
    );
    requireScopesOfDefinition(
      { caller, services },
      readDefinition(found(rows, 'Workflow').definition),
    );
    return readPublishedAndMayCommit(db, params.id);
  },
});

export const rollBackWorkflow = defineOperation({
  name: 'workflows_rollback',
  summary: "Save an earlier revision's definition as a new one, and make that live",
  method: 'POST',
  path: '/api/v2/workflows/:id/rollback',
  access: { scope: 'workflows:write', inWorkspace: true },
  body: z.object({ revision: revisionNumber }),
  output: published,
  async handler({ db, params: { id }, body, caller, services }) {
    const workflow = { id, ...(await requireWorkflow(db, id)) };
    const { definition } = await readRevision(db, id, body.revision);
    return readPublishedAndMayCommit(
      db,
      id,
      await saveRevision({ db, caller, services }, workflow, definition, { isDraft: false }),
    );
  },
});
