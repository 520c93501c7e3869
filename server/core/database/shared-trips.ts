// A small read costs less than waking Postgres for it, and being woken for its answer. So while
// every connection is busy, reads that would each wait for one go together, in one round trip.
// Each is still a transaction of its own, which enters its own scope.
import { LRUCache } from 'lru-cache';
import type { Standing } from './line.ts';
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

/** By lane. */
type Party = Map<string, Read>;

/** The read leaves its party as it is answered, for its rows may be large. */
function statementsOf(party: Party, lane: string): Outgoing[] {
  const { statements, resolve } = party.get(lane) as Read;
  const [begin, ...work] = statements as [Outgoing, ...Outgoing[]];
  const end = work.pop() as Outgoing;
  const leave: Outgoing['resolve'] = (result) => {
    end.resolve(result);
    party.delete(lane);
    resolve(true);
  };
  return [begin, BE_QUICK, ...work, { ...end, resolve: leave }];
}

export class SharedTrips {
  readonly #pool: RequestPool;
  readonly #slow = new LRUCache<string, true>({ max: 1000, ttl: SLOW_GOES_ALONE_FOR_MS });
  /** It waits for a connection, and has room for more. */
  #gathering: Party | undefined;

  constructor(pool: RequestPool) {
    this.#pool = pool;
  }

  /**
   * For a read-only transaction whose statements are all known. Gives nothing when they have been
   * answered on a shared trip, and otherwise a connection to send them on.
   */
  async answerOrConnect(
    standing: Standing,
    statements: Outgoing[],
  ): Promise<Connection | undefined> {
    if (!this.#mayShare(standing, statements)) return this.#pool.connect(standing);

    const read = { statements, ...Promise.withResolvers<boolean>() };
    const party = (this.#gathering ??= new Map()).set(standing.lane, read);
    if (party.size === MAX_READS) this.#gathering = undefined;
    if (party.size === 1) {
      const connection = await this.#connectFor(party, standing);
      if (party.size === 1) return connection;
      void this.#travel(party, connection);
    }
    return (await read.promise) ? undefined : this.#pool.connect(standing);
  }

  /** A customer that has other work in the line stays there, and so within its share. */
  #mayShare({ lane, isNewWork }: Standing, statements: Outgoing[]): boolean {
    const { line } = this.#pool;
    return (
      isNewWork &&
      line.held >= line.size &&
      statements.length <= MAX_STATEMENTS &&
      !line.has(lane) &&
      !this.#gathering?.has(lane) &&
      statements.every(({ name }) => name && !this.#slow.has(name))
    );
  }

  async #connectFor(party: Party, standing: Standing): Promise<Connection> {
    try {
      return await this.#pool.connect(standing);
    } catch (error) {
      party.delete(standing.lane);
      for (const { reject } of party.values()) reject(error);
      throw error;
    } finally {
      if (this.#gathering === party) this.#gathering = undefined;
    }
  }

  /** Postgres skips what follows a failure. Those reads, and the one that failed, go again alone. */
  async #travel(party: Party, connection: Connection): Promise<void> {
    const unanswered = [...party.keys()].flatMap((lane) => statementsOf(party, lane));
    try {
      await roundTrip(connection.client, unanswered);
      await connection.release();
    } catch (failure) {
      const name = unanswered[0]?.name;
      if (name && (failure as { code?: string }).code === QUERY_CANCELED)
        this.#slow.set(name, true);
      for (const { resolve } of party.values()) resolve(false);
      await connection.release(failure);
    }
  }
}
