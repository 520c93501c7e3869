// Tells Postgres of the jobs and events in an app's code, which triggers and `lvng_api` cannot read.
import { CronExpressionParser } from 'cron-parser';
import type pg from 'pg';
import type { CronTask } from '../../core/cron.ts';
import { asOwner } from '../../core/database/owner.ts';
import { nextTime } from '../../features/schedules/index.ts';
import type { Job } from '../api/definitions.ts';

const DEFAULT_ATTEMPTS = 10;

export interface Declarations {
  jobs: readonly Job[];
  /** By event that `emit` may send, the feature whose scope it takes. */
  events: Readonly<Record<string, string>>;
}

export async function declareApp(client: pg.Client, { jobs, events }: Declarations): Promise<void> {
  const declarations = [
    ...jobs.map(({ name, on = [], attempts = DEFAULT_ATTEMPTS }) => ({
      kind: 'job',
      name,
      settings: { on: [on].flat(), attempts },
    })),
    ...Object.entries(events).map(([name, scope]) => ({
      kind: 'event',
      name,
      settings: { scope },
    })),
  ];
  await client.query('select lvng_private.declare_app($1)', [JSON.stringify(declarations)]);
}

export const redeclaring = (declarations: Declarations): CronTask => ({
  name: "Renewing the app's jobs and events",
  every: '30 * * * * *',
  run: ({ config }) =>
    asOwner(config.DATABASE_URL ?? '', (client) => declareApp(client, declarations)),
});

/** Queues a job for every customer at each of its times. Of the times that every server missed, it makes up for the last. */
export function timetableOf({ name, cron, timezone = 'UTC' }: Job): CronTask | [] {
  if (!cron) return [];
  let dueAt = CronExpressionParser.parse(cron, { tz: timezone }).prev().getTime();
  return {
    name: `Queueing the job ${name}`,
    every: 500,
    async run({ config }) {
      if (Date.now() < dueAt) return;
      await asOwner(config.DATABASE_URL ?? '', (client) =>
        client.query('select lvng_private.queue_cron_job($1, $2)', [name, new Date(dueAt)]),
      );
      dueAt = nextTime({ cron_expression: cron, timezone }, Date.now());
    },
  };
}
