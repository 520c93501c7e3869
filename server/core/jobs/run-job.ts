import { SpanKind } from '@opentelemetry/api';
import type { Database, InScope } from '../database/database.ts';
import { JobTakenOver, StaleCredential } from '../database/errors.ts';
import { sql, type Sql } from '../database/sql.ts';
import { traced } from '../telemetry/spans.ts';
import type { Job, Task } from './task.ts';

type Fetched = Omit<Job<unknown>, 'inScope'> & { customerId: string; traceparent?: string | null };

async function attempt(
  database: Database,
  task: Task,
  job: Fetched,
): Promise<'done' | 'abandoned'> {
  const { id, locked_by, attempts } = job.lease;
  const lease = sql`${id}, ${locked_by}, ${attempts}`;
  const scopedBy =
    (enter: Sql): InScope =>
    (work) =>
      database.inScope(
        { enter, isConfirmed: false, lane: job.customerId, isJob: true },
        { readOnly: false },
        work,
      );
  try {
    const inScope = scopedBy(sql`select lvng_private.enter_job(${lease})`);
    await task.run({ ...job, input: task.input.parse(job.input), inScope });
    return 'done';
  } catch (error) {
    if (!(error instanceof StaleCredential)) throw error;
    await scopedBy(sql`select lvng_private.enter_abandoned_job(${lease})`)(task.abandon);
    return 'abandoned';
  }
}

/** Resolves when the job is done with. Rejects to have it tried again, later. */
export async function runJob(database: Database, task: Task, job: Fetched): Promise<void> {
  const { services, lease, customerId, traceparent } = job;
  const { logger, metrics } = services;
  const log = { task: task.name, job_id: lease.id, attempt: lease.attempts };
  const span = {
    kind: SpanKind.CONSUMER,
    origin: { traceparent },
    attributes: {
      'lvng.job_id': lease.id,
      'lvng.attempt': lease.attempts,
      'lvng.customer_id': customerId,
    },
  };
  try {
    const outcome = await traced(`job ${task.name}`, span, () => attempt(database, task, job));
    metrics?.jobs.inc({ task: task.name, outcome });
    if (outcome === 'abandoned')
      logger.info(log, 'A job failed because the one that it acts as was removed');
  } catch (err) {
    metrics?.jobs.inc({ task: task.name, outcome: 'failed' });
    if (err instanceof JobTakenOver)
      logger.warn(log, 'Another worker has taken over a job that was running here');
    else if (!job.stopping.aborted)
      logger.error({ ...log, err }, 'A job failed, and will be tried again');
    // The queue stores this text. The error's own could hold a secret, or a U+0000 that Postgres refuses.
    throw new Error("See the server's log");
  }
}
