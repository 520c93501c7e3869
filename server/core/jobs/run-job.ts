import { setTimeout as sleep } from 'node:timers/promises';
import { SpanKind } from '@opentelemetry/api';
import type { Database, InScope } from '../database/database.ts';
import { DatabaseUnavailable, JobTakenOver, StaleCredential } from '../database/errors.ts';
import { sql, type Sql } from '../database/sql.ts';
import { Overloaded } from '../errors.ts';
import { traced } from '../telemetry/spans.ts';
import type { Job, JobDefinition } from './define.ts';

const WAIT_FOR_DATABASE_MS = 500;

interface Fetched extends Omit<Job<unknown>, 'inScope'> {
  traceparent?: string | null;
  /** This one included. */
  attemptsLeft: number;
}

type Outcome = 'done' | 'abandoned' | 'gave_up';

/** The server or its database is to blame, so the job keeps its attempt. */
function isInterruption(error: unknown): boolean {
  if (error instanceof DatabaseUnavailable || error instanceof Overloaded) return true;
  return error instanceof Error && isInterruption(error.cause);
}

/** A transaction waits out an outage, so that a step which has had its effect can still record it. */
function scopedBy(database: Database, job: Fetched, enter: Sql): InScope {
  return async (work) => {
    for (;;) {
      try {
        const scope = { enter, isConfirmed: false, tenant: job.customerId, isJob: true };
        return await database.inScope(scope, { readOnly: false }, work);
      } catch (error) {
        const mayRepeat = error instanceof DatabaseUnavailable && error.isUndone;
        if (!mayRepeat || job.stopping.aborted) throw error;
        await sleep(WAIT_FOR_DATABASE_MS * (1 + Math.random()));
      }
    }
  };
}

async function attempt(
  database: Database,
  definition: JobDefinition,
  job: Fetched,
  logFailure: (err: unknown) => void,
): Promise<Outcome> {
  const { id, locked_by, attempts } = job.lease;
  const lease = sql`${id}, ${locked_by}, ${attempts}`;
  const inScope = scopedBy(database, job, sql`select lvng_private.enter_job(${lease})`);
  const input = definition.input.parse(job.input);
  const isFinal = (error: unknown): boolean =>
    job.attemptsLeft === 1 &&
    !(error instanceof StaleCredential || error instanceof JobTakenOver) &&
    !isInterruption(error) &&
    !job.stopping.aborted;

  try {
    try {
      if (job.attemptsLeft > 0)
        return await definition.run({ ...job, input, inScope }).then(() => 'done');
    } catch (error) {
      if (!isFinal(error)) throw error;
      logFailure(error);
    }
    const { giveUp } = definition;
    if (giveUp) await inScope((db) => giveUp(db, input, job.services));
    return 'gave_up';
  } catch (error) {
    if (!(error instanceof StaleCredential)) throw error;
    const enter = sql`select lvng_private.enter_abandoned_job(${lease})`;
    await scopedBy(database, job, enter)(definition.abandon);
    return 'abandoned';
  }
}

/** An interrupted job is to be handed back. It rejects to have the job tried again, later. */
export async function runJob(
  database: Database,
  definition: JobDefinition,
  job: Fetched,
): Promise<'finished' | 'interrupted'> {
  const { services, lease, customerId, traceparent } = job;
  const { logger, metrics } = services;
  const log = { task: definition.name, job_id: lease.id, attempt: lease.attempts };
  const logFailure = (err: unknown): void => logger.error({ ...log, err }, 'A job failed');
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
    const outcome = await traced(`job ${definition.name}`, span, () =>
      attempt(database, definition, job, logFailure),
    );
    metrics?.jobs.inc({ task: definition.name, outcome });
    if (outcome === 'abandoned')
      logger.info(log, 'A job failed because the one that it acts as was removed');
    if (outcome === 'gave_up') logger.error(log, 'A job has used up its attempts, and gave up');
    return 'finished';
  } catch (err) {
    if (job.stopping.aborted || isInterruption(err)) {
      metrics?.jobs.inc({ task: definition.name, outcome: 'interrupted' });
      if (!job.stopping.aborted) logger.warn({ ...log, err }, 'A job was interrupted');
      return 'interrupted';
    }
    metrics?.jobs.inc({ task: definition.name, outcome: 'failed' });
    if (err instanceof JobTakenOver)
      logger.warn(log, 'Another worker has taken over a job that was running here');
    else logger.error({ ...log, err }, 'A job failed, and will be tried again');
    // The queue stores this text. The error's own could hold a secret, or a U+0000 that Postgres refuses.
    throw new Error("See the server's log");
  }
}
