import { z } from 'zod';
import { everyTime } from '../core/cron.ts';
import { sql } from '../core/database/sql.ts';
import { defineTask, type Task } from '../core/jobs/task.ts';
import type { Services } from '../core/services.ts';
import { nextTime, timesToRun, type POLICIES, type Timetable } from './cron.ts';

// Later than this, a time is missed although the server was up, as when the database was not.
const STILL_ON_TIME_MS = 60_000;
// A server that was running at the time would have noticed within this.
const NOTICED_WITHIN_MS = 1500;

/** Looks each second for schedules that are due, and queues a job for each. Returns what stops it. */
export function startScheduleClock({ database }: Services): () => Promise<void> {
  const startedAt = Date.now();
  return everyTime('* * * * * *', async () => {
    const now = Date.now();
    const missedBefore = Math.max(startedAt - NOTICED_WITHIN_MS, now - STILL_ON_TIME_MS);
    // With the database away, the worker's own log says so.
    await database
      .unscoped(
        sql`select lvng_private.queue_due_schedules(${new Date(now)}, ${new Date(missedBefore)})`,
      )
      .catch(() => {});
  });
}

interface DueSchedule extends Timetable {
  missed_execution_policy: (typeof POLICIES)[number];
  next_run_at: string;
}

const time = z.string().transform((text) => Date.parse(text));

/** The runs and the next time are saved together, and a run is unique to its schedule and instant. */
export const startScheduledRuns: Task = defineTask({
  name: 'schedules.start',
  input: z.object({ schedule_id: z.string(), now: time, missed_before: time }),
  run: ({ input: { schedule_id, now, missed_before }, inScope, services }) =>
    inScope(async (db) => {
      const [schedule] = await db.query<DueSchedule>(sql`
        select cron_expression, timezone, missed_execution_policy, next_run_at from lvng_private.take_schedule(${schedule_id})`);
      const first = Date.parse(schedule?.next_run_at ?? '');
      // It may have been changed since it was queued.
      if (!schedule || first > now) return;
      const instants = timesToRun(schedule, { first, now, missedBefore: missed_before }).map(
        (instant) => new Date(instant),
      );
      await db.finish(sql`
        select lvng_private.start_scheduled_runs(
          ${schedule_id}, ${instants}, ${new Date(nextTime(schedule, now))}, ${services.config.LVNG_RATE_LIMIT_SCALE})`);
    }),
  abandon: (db) => db.finish(sql`select lvng_private.abandon_starters()`),
});
