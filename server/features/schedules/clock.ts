import { z } from 'zod';
import type { CronTask } from '../../core/cron.ts';
import { sql } from '../../core/database/sql.ts';
import { defineJob, type JobDefinition } from '../../core/jobs/define.ts';
import { nextTime, timesToRun, type POLICIES, type Timetable } from './cron.ts';

// A server that was running at the time would have noticed within this.
const NOTICED_WITHIN_MS = 1500;

/** Queues a job for each schedule that is due. */
export const queueDueSchedules: CronTask = {
  name: 'Looking for due schedules',
  every: '* * * * * *',
  async run({ database, startedAt }) {
    const lookingSince = new Date(startedAt - NOTICED_WITHIN_MS);
    // One moment serves for all batches, so a schedule is not late because many are ahead of it.
    const batch = sql`select where lvng_private.queue_due_schedules(${new Date()}, ${lookingSince})`;
    while ((await database.unscoped(batch)).length > 0);
  },
};

interface DueSchedule extends Timetable {
  missed_execution_policy: (typeof POLICIES)[number];
  next_run_at: string;
}

const time = z.string().transform((text) => Date.parse(text));

/** The runs and the next time are saved together, and a run is unique to its schedule and instant. */
export const startScheduledRuns: JobDefinition = defineJob({
  name: 'schedules.start',
  input: z.object({ schedule_id: z.string(), now: time, missed_before: time }),
  run: ({ input: { schedule_id, now, missed_before }, inScope, services }) =>
    inScope(async (db) => {
      const [schedule] = await db.query<DueSchedule>(sql`
        select cron_expression, timezone, missed_execution_policy, next_run_at from lvng_private.take_schedule(${schedule_id})`);
      const first = Date.parse(schedule?.next_run_at ?? '');
      // It may have been changed since it was queued.
      if (!schedule || first > now) return;
      const { times, skippedAt } = timesToRun(schedule, {
        first,
        now,
        missedBefore: missed_before,
      });
      const skipped = skippedAt === undefined ? null : new Date(skippedAt);
      await db.queryAndMayCommit(sql`
        select lvng_private.start_scheduled_runs(
          ${schedule_id}, ${times.map((each) => new Date(each))}, ${new Date(nextTime(schedule, now))},
          ${services.config.LVNG_RATE_LIMIT_SCALE}, ${skipped})`);
      if (skipped) {
        const log = { schedule_id, from: new Date(first), to: skipped };
        services.logger.warn(log, "A schedule's missed times were skipped");
      }
    }),
  abandon: (db) => db.queryAndMayCommit(sql`select lvng_private.abandon_starters()`),
  // The clock then queues it anew.
  giveUp: (db, { schedule_id }) =>
    db.queryAndMayCommit(sql`select from lvng_private.take_schedule(${schedule_id})`),
});
