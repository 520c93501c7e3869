import { EventEmitter, setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  Logger as QueueLogger,
  runTaskList,
  type JobHelpers,
  type WorkerEvents,
  type WorkerPool,
} from 'graphile-worker';
import type pg from 'pg';
import { Database } from '../database/database.ts';
import type { FairQueue } from '../database/fair-queue.ts';
import type { PoolOptions } from '../database/pool.ts';
import type { Primary } from '../database/primary.ts';
import { FailureLog } from '../failure-log.ts';
import { FairSemaphore } from '../limits/fair-semaphore.ts';
import type { Services } from '../services.ts';
import { freeLapsedLeases, postpone, renewLeases, type Lease } from './leases.ts';
import { createQueuePool } from './queue.ts';
import { runJob } from './run-job.ts';
import type { JobDefinition } from './define.ts';

// Jobs mostly wait for the outside, and hold no connection while they do.
const CONCURRENCY = 500;
const FETCH_AT_ONCE = 100;
const POLL_EVERY_MS = 500;
const GRACE_TO_STOP_MS = 5000;
/** After an outage, the other servers get this many of their rounds to renew their leases. */
const ROUNDS_OF_GRACE = 1.5;
const HAND_BACK_AGAIN_AFTER_MS = 500;

/** As `lvng_private.job_payload` makes it. */
interface Payload {
  input: unknown;
  /** Erasing a customer is the server's own job. */
  actor: { customer_id: string | null };
  traceparent?: string | null;
  /** Housekeeping sets it on a job that used up its attempts without giving up. */
  is_spent?: boolean;
}

/** Runs the queue's jobs on this server, and takes over those of servers that have died. */
export class Worker {
  readonly capacity: FairSemaphore = new FairSemaphore(CONCURRENCY);
  readonly #services: Services;
  readonly #definitions: readonly JobDefinition[];
  readonly #queuePool: pg.Pool;
  /** Apart from the requests' connections, so that neither waits behind the other. */
  readonly #database: Database;
  readonly #running = new Set<Lease>();
  readonly #stopping = new AbortController();
  readonly #givingUp = new AbortController();
  readonly #beating: FailureLog;
  #workers: WorkerPool | undefined;
  #lastSignOfLife = 0;
  #lastBeat = 0;
  /** When the queue first answered after its last outage. It is undefined during one. */
  #recoveredAt: number | undefined = -Infinity;
  #timer: NodeJS.Timeout | undefined;

  constructor(
    services: Services,
    { direct, requestPool }: { direct: Primary; requestPool: PoolOptions },
    definitions: readonly JobDefinition[],
  ) {
    const { logger } = services;
    this.#services = services;
    this.#definitions = definitions;
    this.#queuePool = createQueuePool(direct, logger);
    this.#database = new Database(
      { ...requestPool, size: Math.ceil(requestPool.size / 2) },
      logger,
    );
    this.#beating = new FailureLog(logger, 'Reaching the job queue');
    direct.on('moved', () => (this.#recoveredAt = undefined));
    setMaxListeners(0, this.#stopping.signal, this.#givingUp.signal);
  }

  get queue(): FairQueue {
    return this.#database.queue;
  }

  get isDiskFull(): boolean {
    return this.#database.isDiskFull;
  }

  /** Whether the queue has answered of late. */
  get isAlive(): boolean {
    const { queueStalledAfterMs } = this.#services.timings;
    return this.#workers !== undefined && performance.now() - this.#lastBeat < queueStalledAfterMs;
  }

  async start(): Promise<void> {
    await this.#database.open();
    this.#replaceWorkers();
    this.#lastBeat = performance.now();
    this.#timer = setTimeout(() => void this.#beat(), this.#services.timings.renewLeasesEveryMs);
  }

  /** Jobs get a few seconds to finish. The rest go back to the queue. */
  async stop(): Promise<void> {
    this.#stopping.abort();
    const deadline = setTimeout(() => this.#givingUp.abort(), GRACE_TO_STOP_MS);
    // With the database gone, the queue would go on trying for minutes.
    await Promise.race([
      this.#retireWorkers(),
      sleep(GRACE_TO_STOP_MS + 2000, undefined, { ref: false }),
    ]);
    clearTimeout(deadline);
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#givingUp.abort();
    await Promise.race([
      Promise.all([this.#database.close(), this.#queuePool.end()]),
      sleep(2000, undefined, { ref: false }),
    ]);
  }

  async #beat(): Promise<void> {
    await this.#beating.watch(
      this.#keepLeases().catch((error: unknown) => {
        this.#recoveredAt = undefined;
        throw error;
      }),
    );
    this.#timer?.refresh();
  }

  async #keepLeases(): Promise<void> {
    const { logger, timings } = this.#services;
    await renewLeases(this.#queuePool, [...this.#running]);
    this.#lastBeat = performance.now();
    const sinceOutage = this.#lastBeat - (this.#recoveredAt ??= this.#lastBeat);
    if (sinceOutage > ROUNDS_OF_GRACE * timings.renewLeasesEveryMs) {
      const jobs = await freeLapsedLeases(this.#queuePool, timings.leaseMs, sinceOutage / 1000);
      if (jobs > 0) logger.warn({ jobs }, 'Took over the jobs of a worker that has gone silent');
    }

    // graphile-worker stops for good when it loses the database at a bad moment.
    const isStalled =
      this.#running.size < CONCURRENCY &&
      performance.now() - this.#lastSignOfLife > timings.queueStalledAfterMs;
    if ((!this.#workers || isStalled) && !this.#stopping.signal.aborted) this.#replaceWorkers();
  }

  async #retireWorkers(): Promise<void> {
    const workers = this.#workers;
    this.#workers = undefined;
    // A failure is logged where the workers were started.
    await Promise.resolve(workers?.gracefulShutdown()).catch(() => {});
  }

  #replaceWorkers(): void {
    void this.#retireWorkers();
    const noteLife = (): void => void (this.#lastSignOfLife = performance.now());
    noteLife();
    const events = new EventEmitter() as WorkerEvents;
    events.on('localQueue:getJobs:complete', noteLife).on('job:start', noteLife);
    events.on('pool:gracefulShutdown', ({ workerPool }) => {
      if (this.#workers === workerPool) this.#workers = undefined;
    });

    const worker = {
      concurrentJobs: CONCURRENCY,
      pollInterval: POLL_EVERY_MS,
      // What is fetched and not begun goes back well before its lease would lapse.
      localQueue: { size: FETCH_AT_ONCE, ttl: this.#services.timings.renewLeasesEveryMs },
      // Unbatched, a failure to save a job's end is a rejection that nobody handles.
      completeJobBatchDelay: 0,
      failJobBatchDelay: 0,
      logger: new QueueLogger(() => () => {}),
      events,
    };
    const taskList = this.#definitions.map(
      (definition) =>
        [
          definition.name,
          (payload: unknown, helpers: JobHelpers) => this.#run(definition, payload, helpers),
        ] as const,
    );
    this.#workers = runTaskList(
      { noHandleSignals: true, preset: { worker } },
      Object.fromEntries(taskList),
      this.#queuePool,
    );
    this.#workers.promise.catch((err: unknown) =>
      this.#services.logger.warn({ err }, 'The workers stopped'),
    );
  }

  async #run(
    definition: JobDefinition,
    payload: unknown,
    { job: { id, locked_by, attempts, max_attempts } }: JobHelpers,
  ): Promise<void> {
    const lease = { id, locked_by, attempts };
    const { input, actor, traceparent, is_spent } = payload as Payload;
    const customerId = actor.customer_id ?? 'server';
    const leave = this.capacity.take(customerId);
    this.#running.add(lease);
    try {
      const job = {
        input,
        lease,
        customerId,
        actor: JSON.stringify(actor),
        traceparent,
        attemptsLeft: is_spent ? 0 : max_attempts - attempts + 1,
        services: this.#services,
        stopping: this.#stopping.signal,
        signal: this.#givingUp.signal,
      };
      if (leave && (await runJob(this.#database, definition, job)) === 'finished') return;
      await this.#handBack(lease);
      // Returning would delete the job. The queue ignores the failure of one that it no longer holds.
      throw new Error('Postponed');
    } finally {
      this.#running.delete(lease);
      leave?.();
    }
  }

  /** It waits for a database that is away, or else the lease would lapse. */
  async #handBack(lease: Lease): Promise<void> {
    for (;;) {
      try {
        return await postpone(this.#queuePool, lease);
      } catch (error) {
        if (this.#stopping.signal.aborted) throw error;
        await sleep(HAND_BACK_AGAIN_AFTER_MS);
      }
    }
  }
}
