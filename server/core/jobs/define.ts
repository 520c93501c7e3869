import type { z } from 'zod';
import type { CommittableDb, InScope } from '../database/database.ts';
import type { Services } from '../services.ts';
import type { Lease } from './leases.ts';

export interface Job<Input> {
  input: Input;
  services: Services;
  lease: Lease;
  customerId: string;
  /** The same for jobs that act as the same one, and so may share a transaction. */
  actor: string;
  /**
   * One transaction as the job's actor. It throws, and writes nothing, once another worker has the
   * job. Keep outside calls between transactions: one that idles for 5 seconds is ended. While the
   * database is away it waits, and `work` may be called again.
   */
  inScope: InScope;
  /** The server is stopping: begin nothing new. Throwing its reason hands the job back. */
  stopping: AbortSignal;
  /** The server has waited long enough: give up what is in flight. */
  signal: AbortSignal;
}

/** A job runs at least once, so `run` must find out from the database what is left to do. */
export interface JobDefinition<Input = unknown> {
  /** Queued jobs know it by this name, so it never changes. */
  name: string;
  input: z.ZodType<Input>;
  run: (job: Job<Input>) => Promise<void>;
  /** Records that the work failed because its actor was removed. No policy shows it any row. */
  abandon: (db: CommittableDb) => Promise<unknown>;
  /** Records that the work failed because its attempts are used up. Only work that nobody waits for has none. */
  giveUp?: (db: CommittableDb, input: Input, services: Services) => Promise<unknown>;
}

/** What a tenant reads when a job has given up. */
export const GAVE_UP = 'The server could not finish this work: its log says why';

export function defineJob<Input>(definition: JobDefinition<Input>): JobDefinition {
  return definition as JobDefinition;
}
