import { z } from 'zod';
import { pageAndMayCommit } from '../../core/database/page.ts';
import { assignments, sql, where } from '../../core/database/sql.ts';
import { found, invalid } from '../../core/errors.ts';
import { defineOperation } from '../../core/operations/define.ts';
import { pagination, storedObject, succeeded } from '../../core/operations/envelopes.ts';
import {
  anyObject,
  choice,
  description,
  id,
  name,
  nonBlank,
  paging,
  withDefault,
  type JsonObject,
} from '../../core/operations/fields.ts';
import { targetWorkspace } from '../tenants/index.ts';
import { DEFINITION_GUIDE } from './definition/guide.ts';
import {
  readWorkflowAndMayCommit,
  oneWorkflow,
  saveRevision,
  STATUSES,
  summaryColumns,
  workflowSummary,
} from './workflow-queries.ts';

const version = nonBlank(100);
const definition = anyObject.describe(DEFINITION_GUIDE);
const draft = z.boolean().nullish().describe('Save the definition without making it live.');
const columnChanges = z
  .object({ name, description: description.nullable(), version, status: choice(STATUSES) })
  .partial();

export const listWorkflows = defineOperation({
  name: 'workflows_list',
  summary: 'List workflows, newest first',
  method: 'GET',
  path: '/api/v2/workflows',
  access: { scope: 'workflows:read', inWorkspace: true },
  query: z.object({ ...paging, status: choice(STATUSES).optional(), workspace_id: id.optional() }),
  output: succeeded.extend({
    workflows: z.array(workflowSummary),
    data: z.array(workflowSummary).describe('The same as `workflows`.'),
    count: z.int(),
    pagination,
  }),
  async handler({ db, query }) {
    const page = await pageAndMayCommit<z.infer<typeof workflowSummary>>(db, query, {
      select: summaryColumns,
      from: sql`lvng.workflows ${where(
        query.status && sql`status = ${query.status}`,
        query.workspace_id && sql`workspace_id = ${query.workspace_id}`,
      )}`,
      orderBy: sql`created_at desc, id desc`,
      hasSmallRows: true,
    });
    return { success: true, workflows: page.data, count: page.pagination.total, ...page };
  },
});

export const createWorkflow = defineOperation({
  name: 'workflows_create',
  summary: 'Create a workflow',
  description: 'It is saved, not run. `actions_list` has the actions that a node can name.',
  method: 'POST',
  path: '/api/v2/workflows',
  access: { scope: 'workflows:write', inWorkspace: true },
  maxBodyMegabytes: 2,
  body: z.object({
    name,
    description: description.nullish(),
    definition,
    version: withDefault(version, '1.0.0'),
    status: withDefault(choice(STATUSES), 'active'),
    workspace_id: id.nullish(),
    draft,
  }),
  statuses: [201],
  output: oneWorkflow,
  async handler({ db, body, caller, services }) {
    const rows = await db.query<{ id: string; workspace_id: string }>(sql`
      insert into lvng.workflows (workspace_id, name, description, version, status)
      values (${targetWorkspace(caller, body.workspace_id)}, ${body.name}, ${body.description}, ${body.version}, ${body.status})
      returning id, workspace_id`);
    const created = found(rows, 'Workflow');
    const warnings = await saveRevision({ db, caller, services }, created, body.definition, {
      isDraft: body.draft === true,
    });
    return readWorkflowAndMayCommit(db, created.id, warnings);
  },
});

export const getWorkflow = defineOperation({
  name: 'workflows_get',
  summary: 'Get a workflow and its definition',
  method: 'GET',
  path: '/api/v2/workflows/:id',
  access: { scope: 'workflows:read', inWorkspace: true },
  output: oneWorkflow,
  handler: ({ db, params }) => readWorkflowAndMayCommit(db, params.id),
});

export const updateWorkflow = defineOperation({
  name: 'workflows_update',
  summary: 'Change a workflow; a definition becomes its next revision',
  method: 'PATCH',
  path: '/api/v2/workflows/:id',
  access: { scope: 'workflows:write', inWorkspace: true },
  maxBodyMegabytes: 2,
  body: columnChanges.extend({
    definition: definition.optional(),
    draft,
    workspace_id: id.optional().describe('It is fixed: another value is refused.'),
  }),
  output: oneWorkflow,
  async handler({ db, params, body, caller, services }) {
    const rows = await db.query<{ id: string; workspace_id: string }>(sql`
      update lvng.workflows set ${assignments(columnChanges, body)} where id = ${params.id} returning id, workspace_id`);
    const changed = found(rows, 'Workflow');
    if (body.workspace_id && body.workspace_id !== changed.workspace_id)
      throw invalid('workspace_id', 'cannot be changed');
    const warnings =
      body.definition &&
      (await saveRevision({ db, caller, services }, changed, body.definition, {
        isDraft: body.draft === true,
      }));
    return readWorkflowAndMayCommit(db, params.id, warnings);
  },
});

export const deleteWorkflow = defineOperation({
  name: 'workflows_delete',
  summary: 'Delete a workflow with its runs, schedules and triggers',
  method: 'DELETE',
  path: '/api/v2/workflows/:id',
  access: { scope: 'workflows:write', inWorkspace: true },
  output: succeeded.extend({ message: z.string() }),
  async handler({ db, params }) {
    found(
      await db.queryAndMayCommit(
        sql`delete from lvng.workflows where id = ${params.id} returning id`,
      ),
      'Workflow',
    );
    return { success: true, message: 'Workflow deleted successfully' };
  },
});

export const getWorkflowSchema = defineOperation({
  name: 'workflows_schema',
  summary: "The schemas of a workflow's inputs and outputs",
  method: 'GET',
  path: '/api/v2/workflows/:id/schema',
  access: { scope: 'workflows:read', inWorkspace: true },
  output: succeeded.extend({ schema: z.object({ inputs: storedObject, outputs: storedObject }) }),
  async handler({ db, params }) {
    const { workflow } = await readWorkflowAndMayCommit(db, params.id);
    const { inputs, outputs } = workflow.definition as Record<
      string,
      JsonObject | null | undefined
    >;
    return { success: true, schema: { inputs: inputs ?? {}, outputs: outputs ?? {} } };
  },
});
