import { z } from 'zod';
import { StaleCredential } from '../../core/database/errors.ts';
import { sql, type Sql } from '../../core/database/sql.ts';
import { ApiError } from '../../core/errors.ts';
import { ExpressionError } from '../../core/expressions/index.ts';
import { GAVE_UP, defineJob, type JobDefinition } from '../../core/jobs/define.ts';
import { storableText } from '../../core/json.ts';
import type { JsonObject } from '../../core/operations/fields.ts';
import { startRun } from './start.ts';
import { holds } from './condition.ts';

interface Firing {
  workflow_id: string;
  when: string | null;
  event_id: string;
  name: string;
  data: JsonObject;
}

/** Trying again would not change it. */
function isRefusal(error: unknown): error is Error {
  if (error instanceof StaleCredential) return false;
  return error instanceof ExpressionError || (error instanceof ApiError && error.status < 500);
}

export const fireTrigger: JobDefinition = defineJob({
  name: 'triggers.fire',
  input: z.object({ trigger_id: z.string(), stream_id: z.string(), number: z.number() }),
  async run({ input, inScope, services }) {
    const note = (error: string | null): Sql =>
      sql`select lvng_private.note_trigger_error(${input.trigger_id}, ${error})`;
    // What was queued for one user is dropped once another has chosen what it runs.
    const [firing] = await inScope((db) =>
      db.queryAndMayCommit<Firing>(sql`
        select t.workflow_id, t."when", e.id as event_id, e.name, e.data
        from lvng.workflow_triggers t join (
          select id, name, data from lvng.events where stream_id = ${input.stream_id} and number = ${input.number}
          union all
          select id, name, data from lvng_private.read_row_event(${input.stream_id}, ${input.number})
          limit 1
        ) e on e.name = t.event
        where t.id = ${input.trigger_id} and t.enabled and t.actor_id = (select lvng_private.user_id())`),
    );
    if (!firing) return;

    const inputs = { ...firing.data, event: firing.name, data: firing.data };
    try {
      if (!(await holds(firing.when, inputs))) return;
      const start = {
        workflowId: firing.workflow_id,
        inputs,
        triggerId: input.trigger_id,
        sourceKey: firing.event_id,
      };
      await inScope((db) =>
        Promise.all([
          db.query(note(null)),
          db.queryAndMayCommit(sql`select ${startRun(services, start)}`),
        ]),
      );
    } catch (error) {
      if (!isRefusal(error)) throw error;
      await inScope((db) => db.queryAndMayCommit(note(storableText(error.message))));
    }
  },
  abandon: (db) => db.queryAndMayCommit(sql`select lvng_private.abandon_starters()`),
  giveUp: (db, { trigger_id }) =>
    db.queryAndMayCommit(sql`select lvng_private.note_trigger_error(${trigger_id}, ${GAVE_UP})`),
});
