import { z } from 'zod';
import type { CommittableDb, Db } from '../../core/database/database.ts';
import { sql, type Sql } from '../../core/database/sql.ts';
import { forbidden, found } from '../../core/errors.ts';
import { applySchema } from '../../core/json-schema.ts';
import { authorize } from '../../core/operations/access.ts';
import type { Context } from '../../core/operations/define.ts';
import { storedObject, succeeded, time, uuid } from '../../core/operations/envelopes.ts';
import type { JsonObject } from '../../core/operations/fields.ts';
import { checkDefinition } from './definition/check.ts';
import { requireScopesOfDefinition } from './saving-scopes.ts';
import { warningsAbout } from './warnings.ts';

export const STATUSES = ['active', 'archived'] as const;

export const workflowSummary = z
  .object({
    id: uuid,
    customer_id: uuid,
    workspace_id: uuid,
    name: z.string(),
    description: z.string().nullable(),
    version: z.string().describe('A label of your own.'),
    status: z.enum(STATUSES),
    revision: z.int().nullable().describe('The live one. Null while there are only drafts.'),
    latest_revision: z.int(),
    created_by: uuid,
    created_at: time,
    updated_at: time,
  })
  .meta({ id: 'WorkflowSummary' });

const workflow = workflowSummary
  .extend({
    definition: storedObject.describe('The live one, or the newest draft while there is none.'),
  })
  .meta({ id: 'Workflow' });

const warnings = z
  .array(z.string())
  .optional()
  .describe('When a definition was saved: what will fail as things stand.');
export const oneWorkflow = succeeded.extend({ workflow: workflow.extend({ warnings }), warnings });

export const summaryColumns: Sql = sql`
  id, customer_id, workspace_id, name, description, version, status, revision, latest_revision,
  created_by, created_at, updated_at`;

export async function readWorkflowAndMayCommit(
  db: CommittableDb,
  id: string,
  warnings?: string[],
): Promise<z.infer<typeof oneWorkflow>> {
  const rows = await db.queryAndMayCommit<z.infer<typeof workflow>>(
    sql`select ${summaryColumns}, lvng.workflows_definition(workflows) as definition from lvng.workflows where id = ${id}`,
  );
  return { success: true, workflow: { ...found(rows, 'Workflow'), warnings }, warnings };
}

export async function requireWorkflow(db: Db, id: string): Promise<{ workspace_id: string }> {
  return found(
    await db.query<{ workspace_id: string }>(
      sql`select workspace_id from lvng.workflows where id = ${id}`,
    ),
    'Workflow',
  );
}

/** Checks a definition and saves it as the next revision. Returns the warnings about it. */
export async function saveRevision(
  { db, caller, services }: Pick<Context, 'db' | 'caller' | 'services'>,
  { id, workspace_id }: { id: string; workspace_id: string },
  given: JsonObject,
  { isDraft }: { isDraft: boolean },
): Promise<string[]> {
  const { definition, inputSchema, namesSecrets } = await checkDefinition(given);
  if (namesSecrets) requireMayNameSecrets(caller);
  requireScopesOfDefinition({ caller, services }, definition);
  const rows = await db.query<{ number: number }>(sql`
    insert into lvng.workflow_revisions (workflow_id, definition, input_schema, node_count, names_secrets)
    values (${id}, ${given}, ${inputSchema}, ${definition.nodes.length}, ${namesSecrets}) returning number`);
  if (!isDraft)
    await db.query(
      sql`update lvng.workflows set revision = ${found(rows, 'Workflow').number} where id = ${id}`,
    );
  return warningsAbout(db, services, definition.nodes, {
    workspaceId: workspace_id,
    workflowId: id,
  });
}

function requireMayNameSecrets(caller: Context['caller']): void {
  if (caller.role === 'member')
    throw forbidden('Only an admin saves a definition that names a secret');
  authorize(caller, { scope: 'admin', inWorkspace: true }, { writes: true });
}

/** The inputs with their defaults, and the revision whose schema they fit: the one named, else the live one. */
export async function inputsFor(
  db: Db,
  workflowId: string,
  inputs: JsonObject,
  revision?: number | null,
): Promise<{ inputs: JsonObject; revision: number | null }> {
  const rows = await db.query<{ revision: number | null; input_schema: JsonObject | null }>(sql`
    select coalesce(${revision}, w.revision) as revision, r.input_schema from lvng.workflows w
    left join lvng.workflow_revisions r on r.workflow_id = w.id and r.number = coalesce(${revision}, w.revision)
    where w.id = ${workflowId}`);
  const { input_schema, ...chosen } = found(rows, 'Workflow');
  return { ...chosen, inputs: applySchema(input_schema, inputs, 'inputs') };
}
