import { z } from 'zod';
import { assignments, sql } from '../../core/database/sql.ts';
import { found } from '../../core/errors.ts';
import { defineOperation } from '../../core/operations/define.ts';
import { storedObject, succeeded, time, uuid } from '../../core/operations/envelopes.ts';
import { choice, jsonObject, withDefault } from '../../core/operations/fields.ts';
import { inputsFor, requireWorkflow } from '../workflows/index.ts';
import { nextTime, POLICIES, type Timetable } from './cron.ts';
import { cron_expression, timetableFields, timezone } from './fields.ts';

const schedule = z
  .object({
    id: uuid,
    workflow_id: uuid,
    cron_expression: z.string(),
    timezone: z.string(),
    inputs: storedObject,
    missed_execution_policy: z.enum(POLICIES),
    enabled: z.boolean(),
    next_run_at: time.nullable().describe('Null while it is disabled.'),
    last_run_at: time.nullable(),
    last_skipped_at: time
      .nullable()
      .describe('The latest time that was missed and started no run.'),
    last_error: z.string().nullable().describe('Why it started no run when it last should have.'),
    actor_id: uuid.describe('Whoever last saved it, or took it over by changing what it runs.'),
    created_at: time,
    updated_at: time,
  })
  .meta({ id: 'Schedule' });
type Schedule = z.infer<typeof schedule>;

const columns = sql`
  id, workflow_id, cron_expression, timezone, inputs, missed_execution_policy, enabled,
  case when enabled then next_run_at end as next_run_at, last_run_at, last_skipped_at, last_error, actor_id,
  created_at, updated_at`;
const oneSchedule = succeeded.extend({ schedule });

const policy = choice(POLICIES);
const changes = z
  .object({
    cron_expression,
    timezone,
    inputs: jsonObject,
    enabled: z.boolean(),
    missed_execution_policy: policy,
  })
  .partial();

const nextFromNow = (timetable: Timetable): Date => new Date(nextTime(timetable, Date.now()));

export const createSchedule = defineOperation({
  name: 'workflow_schedules_create',
  summary: 'Run a workflow at the times of a cron expression',
  method: 'POST',
  path: '/api/v2/workflows/:id/schedules',
  access: { scope: 'workflows:execute', inWorkspace: true },
  body: z.object({
    ...timetableFields,
    inputs: jsonObject.nullish(),
    missed_execution_policy: withDefault(policy, 'skip'),
    enabled: z.boolean().nullish(),
  }),
  statuses: [201],
  output: oneSchedule,
  async handler({ db, params, body }) {
    await inputsFor(db, params.id, body.inputs ?? {});
    const rows = await db.queryAndMayCommit<Schedule>(sql`
      insert into lvng.workflow_schedules (workflow_id, cron_expression, timezone, inputs, missed_execution_policy, enabled, next_run_at)
      values (
        ${params.id}, ${body.cron_expression}, ${body.timezone}, ${body.inputs ?? {}}, ${body.missed_execution_policy},
        ${body.enabled ?? true}, ${nextFromNow(body)}
      ) returning ${columns}`);
    return { success: true, schedule: found(rows, 'Schedule') };
  },
});

export const listSchedules = defineOperation({
  name: 'workflow_schedules_list',
  summary: "List all of a workflow's schedules, oldest first",
  method: 'GET',
  path: '/api/v2/workflows/:id/schedules',
  access: { scope: 'workflows:read', inWorkspace: true },
  output: succeeded.extend({ schedules: z.array(schedule), count: z.int() }),
  async handler({ db, params }) {
    await requireWorkflow(db, params.id);
    const schedules = await db.queryAndMayCommit<Schedule>(
      sql`select ${columns} from lvng.workflow_schedules where workflow_id = ${params.id} order by created_at, id`,
    );
    return { success: true, schedules, count: schedules.length };
  },
});

export const updateSchedule = defineOperation({
  name: 'workflow_schedules_update',
  summary: 'Change a schedule; from then on it acts as you',
  method: 'PATCH',
  path: '/api/v2/workflows/:id/schedules/:scheduleId',
  access: { scope: 'workflows:execute', inWorkspace: true },
  body: changes,
  output: oneSchedule,
  async handler({ db, params, body }) {
    const before = found(
      await db.query<Schedule>(sql`
        select ${columns} from lvng.workflow_schedules where id = ${params.scheduleId} and workflow_id = ${params.id} for update`),
      'Schedule',
    );
    if (body.inputs) await inputsFor(db, params.id, body.inputs);
    // What passed while it was disabled was not missed. Otherwise a time that is due stays due.
    const after = { ...before, ...body };
    const isAsBefore =
      before.enabled &&
      before.cron_expression === after.cron_expression &&
      before.timezone === after.timezone;
    const rows = await db.queryAndMayCommit<Schedule>(sql`
      update lvng.workflow_schedules
      set ${assignments(changes, body)}, next_run_at = coalesce(${isAsBefore ? null : nextFromNow(after)}, next_run_at)
      where id = ${params.scheduleId} returning ${columns}`);
    return { success: true, schedule: found(rows, 'Schedule') };
  },
});

export const deleteSchedule = defineOperation({
  name: 'workflow_schedules_delete',
  summary: 'Delete a schedule',
  method: 'DELETE',
  path: '/api/v2/workflows/:id/schedules/:scheduleId',
  access: { scope: 'workflows:execute', inWorkspace: true },
  output: succeeded.extend({ message: z.string() }),
  async handler({ db, params }) {
    const rows = await db.queryAndMayCommit(
      sql`delete from lvng.workflow_schedules where id = ${params.scheduleId} and workflow_id = ${params.id} returning id`,
    );
    found(rows, 'Schedule');
    return { success: true, message: 'Schedule deleted successfully' };
  },
});
