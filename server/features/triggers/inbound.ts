import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { hashSecret } from '../../core/credentials/secrets.ts';
import { STRANGERS } from '../../core/database/database.ts';
import { sql } from '../../core/database/sql.ts';
import { ApiError, found, invalid } from '../../core/errors.ts';
import { ExpressionError } from '../../core/expressions/index.ts';
import { textOf } from '../../core/http/json-body.ts';
import { parseForeignJson, requireStorable } from '../../core/json.ts';
import { definePublicOperation, type PublicOperation } from '../../core/operations/define.ts';
import { one, uuid } from '../../core/operations/envelopes.ts';
import { anyObject, type JsonObject } from '../../core/operations/fields.ts';
import { inputsFor } from '../workflows/index.ts';
import { holds } from './condition.ts';
import { startRun } from './start.ts';

/** A JSON object is the inputs, and so are a form's fields. Other JSON becomes the input `body`. */
function inputsOf(bytes: Buffer, contentType = ''): JsonObject {
  const text = textOf(bytes, contentType).trim();
  if (!text) return {};
  // `curl -d` labels JSON as a form.
  if (/form-urlencoded/i.test(contentType) && !/^[[{]/.test(text)) {
    const fields = Object.fromEntries(new URLSearchParams(text));
    requireStorable(fields);
    return fields;
  }
  const body = parseForeignJson(text);
  return anyObject.safeParse(body).data ?? { body };
}

export const postToTrigger: PublicOperation = definePublicOperation({
  name: 'workflow_triggers_post',
  summary: "Start the run of a webhook trigger; the body is the run's inputs",
  method: 'POST',
  path: '/api/v2/hooks/:token',
  access: 'inbound',
  statuses: [202],
  output: one(
    z.object({ run_id: uuid.nullable().describe('Null when `when` is false.'), workflow_id: uuid }),
  ),
  handler({ params, bytes, requestInfo, services }) {
    const scope = {
      enter: sql`select lvng_private.enter_trigger(${hashSecret(params.token)})`,
      isConfirmed: false,
      tenant: STRANGERS.tenant,
    };
    const key = requestInfo.headers['idempotency-key'];
    return services.database.inScope(scope, { readOnly: false }, async (db) => {
      const rows = await db.query<{ id: string; workflow_id: string; when: string | null }>(sql`
        select id, workflow_id, "when" from lvng.workflow_triggers where id = (lvng_private.job_origin() ->> 'trigger_id')::uuid`);
      const { id, workflow_id, when } = found(rows, 'Trigger');
      await services.limits.chargeInbound(requestInfo, id);

      const given = inputsOf(bytes, requestInfo.headers['content-type']);
      const isWanted = await holds(when, given).catch((error: unknown) => {
        throw error instanceof ExpressionError
          ? invalid('body', `does not suit the trigger's condition: ${error.message}`)
          : error;
      });
      if (!isWanted) return { success: true, data: { run_id: null, workflow_id } };

      // Only to refuse early: the run applies the defaults itself, so that its row holds what was posted.
      await inputsFor(db, workflow_id, given);
      const sourceKey = key ? hashSecret(String(key)).toString('hex') : undefined;
      const start = startRun(services, {
        workflowId: workflow_id,
        inputs: given,
        triggerId: id,
        sourceKey,
      });
      // The setting carries the id over, so that the quota is not locked for another round trip.
      const [, runs] = await Promise.all([
        db.query(sql`select set_config('lvng.started_run', ${start}::text, true)`),
        db.queryAndMayCommit<{ id: string; inputs: JsonObject }>(sql`
          select id, inputs from lvng.workflow_runs where id = (select current_setting('lvng.started_run')::uuid)`),
      ]);
      const run = found(runs, 'Run');
      if (!isDeepStrictEqual(run.inputs, JSON.parse(JSON.stringify(given)))) {
        throw new ApiError('CONFLICT', 'This Idempotency-Key was used with another body');
      }
      return { success: true, data: { run_id: run.id, workflow_id } };
    });
  },
});
