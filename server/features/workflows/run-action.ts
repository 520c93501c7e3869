import { z } from 'zod';
import { sql } from '../../core/database/sql.ts';
import { found } from '../../core/errors.ts';
import { type JsonSchema, applySchema } from '../../core/json-schema.ts';
import { anyObject, id, withDefault } from '../../core/operations/fields.ts';
import { defineAction } from '../actions/index.ts';

export const startWorkflow = defineAction({
  name: 'workflow.run',
  description: 'Start a run of a workflow, without waiting for it',
  domain: 'workflows',
  riskLevel: 'medium',
  isWrite: () => true,
  alsoNeeds: 'workflows:execute',
  scopesToSave: ['workflows:execute'],
  args: z.object({ workflow_id: id, inputs: withDefault(anyObject, {}) }),
  async inspect(db, args) {
    const rows = await db.query<{ input_schema: JsonSchema | null }>(sql`
      select r.input_schema from lvng.workflows w
      left join lvng.workflow_revisions r on r.workflow_id = w.id and r.number = w.revision
      where w.id = ${args.workflow_id}`);
    applySchema(found(rows, 'Workflow').input_schema, args.inputs, 'args.inputs');
    return { isConfidential: false };
  },
  async commit(db, { workflow_id, inputs }, { services, keyring }) {
    const rows = await db.query<{ run_id: string }>(sql`
      select lvng_private.start_run(
        ${workflow_id}, ${JSON.stringify(keyring.mask(inputs))}, ${services.config.LVNG_RATE_LIMIT_SCALE}, 'action'
      ) as run_id`);
    return { ...found(rows, 'Workflow'), workflow_id, status: 'running' };
  },
});
