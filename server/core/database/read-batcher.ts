// While every connection is busy, small reads of different tenants share one round trip, because
// such a read costs less than waking Postgres for it. The price is that a read which fails, or has a
// statement that takes over 200 ms, runs a second time, alone.
// Invariant: each read is still a transaction of its own, which enters its own scope.
import { LRUCache } from 'lru-cache';
import type { QueueTicket } from './fair-queue.ts';
import type { Connection, RequestPool } from './pool.ts';
import { roundTrip, type Outgoing } from './round-trip.ts';

const MAX_READS = 8;
/** Four of them begin, check, enter and commit. The time limit is on each, so this bounds a read's. */
const MAX_STATEMENTS = 7;
/** On a busy machine, a quick statement may wait 50 ms for a processor. */
const QUICK_MS = 200;
const SLOW_GOES_ALONE_FOR_MS = 1000;
const QUERY_CANCELED = '57014';

/** So that no customer's read keeps the others waiting. */
const BE_QUICK: Outgoing = {
  text: `set local statement_timeout = ${QUICK_MS}`,
  name: 'lvng_be_quick',
  values: [],
  resolve: () => {},
};

/** It resolves with whether it was answered. */
interface Read extends PromiseWithResolvers<boolean> {
  /** From `begin` to `commit`. */
  statements: Outgoing[];
}

/** The reads of a batch, by tenant. */
type Batch = Map<string, Read>;

/** The read leaves its batch as soon as it is answered, because its rows may be large. */
function statementsOf(batch: Batch, tenant: string): Outgoing[] {
  const { statements, resolve } = batch.get(tenant) as Read;
  const [begin, ...work] = statements as [Outgoing, ...Outgoing[]];
  const end = work.pop() as Outgoing;
  const leave: Outgoing['resolve'] = (result) => {
    end.resolve(result);
    batch.delete(tenant);
    resolve(true);
  };
  return [begin, BE_QUICK, ...work, { ...end, resolve: leave }];
}

export class ReadBatcher {
  readonly #pool: RequestPool;
  readonly #slow = new LRUCache<string, true>({ max: 1000, ttl: SLOW_GOES_ALONE_FOR_MS });
  /** It waits for a connection, and has room for more. */
  #gathering: Batch | undefined;

  constructor(pool: RequestPool) {
    this.#pool = pool;
  }

  /**
   * For a read-only transaction whose statements are all known. Gives nothing when they have been
   * answered in a batch, and otherwise a connection to send them on.
   */
  async answerOrConnect(
    ticket: QueueTicket,
    statements: Outgoing[],
  ): Promise<Connection | undefined> {
    if (!this.#mayShare(ticket, statements)) return this.#pool.connect(ticket);

    const read = { statements, ...Promise.withResolvers<boolean>() };
    const batch = (this.#gathering ??= new Map()).set(ticket.tenant, read);
    if (batch.size === MAX_READS) this.#gathering = undefined;
    if (batch.size === 1) {
      const connection = await this.#connectFor(batch, ticket);
      if (batch.size === 1) return connection;
      void this.#flush(batch, connection);
    }
    return (await read.promise) ? undefined : this.#pool.connect(ticket);
  }

  /** A customer that has other work in the queue stays there, and so within its share. */
  #mayShare({ tenant, isNewWork }: QueueTicket, statements: Outgoing[]): boolean {
    const { queue } = this.#pool;
    return (
      isNewWork &&
      queue.held >= queue.size &&
      statements.length <= MAX_STATEMENTS &&
      !queue.has(tenant) &&
      !this.#gathering?.has(tenant) &&
      statements.every(({ name }) => name && !this.#slow.has(name))
    );
  }

  async #connectFor(batch: Batch, ticket: QueueTicket): Promise<Connection> {
    try {
      return await this.#pool.connect(ticket);
    } catch (error) {
      batch.delete(ticket.tenant);
      for (const { reject } of batch.values()) reject(error);
      throw error;
    } finally {
      if (this.#gathering === batch) this.#gathering = undefined;
    }
  }

  /** Postgres skips what follows a failure. Those reads, and the one that failed, go again alone. */
  async #flush(batch: Batch, connection: Connection): Promise<void> {
    const unanswered = [...batch.keys()].flatMap((tenant) => statementsOf(batch, tenant));
    try {
      await roundTrip(connection.client, unanswered);
      await connection.release();
    } catch (failure) {
      const name = unanswered[0]?.name;
      if (name && (failure as { code?: string }).code === QUERY_CANCELED)
        this.#slow.set(name, true);
      for (const { resolve } of batch.values()) resolve(false);
      await connection.release(failure);
    }
  }
}
