import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import type { User } from './parties.ts';

const PATIENCE_MS = 10_000;

/** Gives up without a word: what has not arrived by then is reported as a control that failed. */
export async function waitUntil(isDone: () => boolean | Promise<boolean>): Promise<void> {
  const deadline = Date.now() + PATIENCE_MS;
  while (!(await isDone()) && Date.now() < deadline) await sleep(20);
}

/** For a `catch` that expects Postgres to refuse, and nothing else to go wrong. */
export function asRefusal(error: unknown): pg.DatabaseError {
  if (error instanceof pg.DatabaseError) return error;
  throw error;
}

/** The owner's connection to the scratch database, which can also stand in for a request. */
export class Session {
  readonly #client: pg.Client;
  #depth = 0;

  constructor(client: pg.Client) {
    this.#client = client;
  }

  async query<Row>(text: string, values?: unknown[]): Promise<Row[]> {
    return (await this.#client.query(text, values)).rows as Row[];
  }

  /** Keeps what `work` did, unless it throws. */
  atomically<Result>(work: () => Promise<Result>): Promise<Result> {
    return this.#nested(work, true);
  }

  undone<Result>(work: () => Promise<Result>): Promise<Result> {
    return this.#nested(work, false);
  }

  /** Defaults and triggers see this user until the transaction ends, and no policy applies. */
  async writeAs({ customerId, userId, role }: User): Promise<void> {
    await this.query(
      `select set_config('lvng.customer_id', $1, true), set_config('lvng.user_id', $2, true),
        set_config('lvng.role', $3, true), set_config('lvng.scopes', '{admin}', true)`,
      [customerId, userId, role],
    );
  }

  /** Runs `work` under the policies, as a request of this user's, and undoes it. */
  asRequest<Result>(user: User, work: () => Promise<Result>): Promise<Result> {
    const identity = [user.customerId, user.userId, user.role].map(pg.escapeLiteral).join(', ');
    return this.undone(async () => {
      await this.query(
        `set local role lvng_request; select lvng_private.enter(${identity}, false, null, null, null)`,
      );
      return work();
    });
  }

  /** Waits until every change is an event, and no job is running or due. */
  idle(): Promise<void> {
    return waitUntil(async () => {
      const busy = await this.query(`
        select from lvng_private.row_changes union all
        select from graphile_worker.jobs where locked_at is not null or (run_at <= now() and attempts < max_attempts)
        limit 1`);
      return busy.length === 0;
    });
  }

  async #nested<Result>(work: () => Promise<Result>, isKept: boolean): Promise<Result> {
    const [begin, keep, undo] =
      this.#depth === 0
        ? ['begin', 'commit', 'rollback']
        : ['savepoint step', 'release step', 'rollback to step; release step'];
    await this.query(begin);
    this.#depth++;
    let end = undo;
    try {
      const result = await work();
      if (isKept) end = keep;
      return result;
    } finally {
      this.#depth--;
      await this.query(end);
    }
  }
}
