import type { Database, InScope } from '../database/database.ts';
import { JobTakenOver, StaleCredential } from '../database/errors.ts';
import { sql, type Sql } from '../database/sql.ts';
import type { Job, Task } from './task.ts';

/** Resolves when the job is done with. Rejects to have it tried again, later. */
export async function runJob(
  database: Database,
  task: Task,
  job: Omit<Job<unknown>, 'inScope'>,
): Promise<void> {
  const { id, locked_by, attempts } = job.lease;
  const scopedBy =
    (enter: Sql): InScope =>
    (work) =>
      database.inScope({ enter, isConfirmed: false }, { readOnly: false }, work);
  const lease = sql`${id}, ${locked_by}, ${attempts}`;
  const logger = job.services.logger.child({ task: task.name, job_id: id, attempt: attempts });

  try {
    const inScope = scopedBy(sql`select lvng_private.enter_job(${lease})`);
    await task
      .run({ ...job, input: task.input.parse(job.input), inScope })
      .catch(async (error: unknown) => {
        if (!(error instanceof StaleCredential)) throw error;
        await scopedBy(sql`select lvng_private.enter_abandoned_job(${lease})`)(task.abandon);
        logger.info('A job failed because the one that it acts as was removed');
      });
  } catch (err) {
    if (err instanceof JobTakenOver)
      logger.warn('Another worker has taken over a job that was running here');
    else if (!job.stopping.aborted) logger.error({ err }, 'A job failed, and will be tried again');
    // The queue stores this text. The error's own could hold a secret, or a U+0000 that Postgres refuses.
    throw new Error("See the server's log");
  }
}
