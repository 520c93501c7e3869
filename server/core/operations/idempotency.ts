// Makes a request with an `Idempotency-Key` take effect once, and replays its answer to a repeat.
// The stored answer has no secret in it, so a replay shows null where the first answer showed one.
// Invariant: a change and its stored answer commit together. Work that calls an outside service cannot
// hold a transaction, and stores a claim first.
import { hash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Caller } from '../credentials/caller.ts';
import { type CommittableDb, type Db, type InScope, withoutCommit } from '../database/database.ts';
import { sql, type Sql } from '../database/sql.ts';
import { ApiError, invalid } from '../errors.ts';
import { LiveStream, Reply, type GuardedOperation, type Input } from './define.ts';

const MAX_KEY_LENGTH = 255;

export class Replay extends Reply {}

export interface Attempt {
  key: string;
  operation: GuardedOperation;
  caller: Caller;
  /** The path's parameters as parsed, and the rest as sent. */
  request: Input;
}

function sortKeys(_key: string, value: unknown): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
}

/** The same for JSON that differs only in spacing or in the order of its keys. */
export const fingerprint = (...parts: unknown[]): Buffer =>
  hash('sha256', JSON.stringify(parts, sortKeys), 'buffer');

function withoutSecrets(body: unknown, shownOnce: string[] | undefined): unknown {
  if (!shownOnce) return body;
  const { data } = body as { data?: object };
  const blanks = Object.fromEntries(shownOnce.map((field) => [field, null]));
  return { ...(body as object), ...(data ? { data: { ...data, ...blanks } } : blanks) };
}

const CLAIMED = 0;
const ASK_AGAIN_MS = 100;
const RENEW_CLAIM_MS = 60_000;

interface Memory {
  /** An earlier answer, or the claim of a twin that is at work. It waits for a twin's transaction. */
  recall: (db: Db) => Promise<Replay | undefined>;
  remember: (reply: Reply) => Sql;
  release: Sql;
}

function memoryOf({ key, operation, caller, request }: Attempt): Memory {
  if (key.length > MAX_KEY_LENGTH) {
    throw invalid('Idempotency-Key', `must have at most ${MAX_KEY_LENGTH} characters`);
  }
  const keyHash = fingerprint(caller.key?.id ?? null, caller.userId, caller.customerId, key);
  // The key is mixed in, so that the stored hash is no help in guessing a secret in the body.
  const requestHash = fingerprint(key, operation.name, request);
  return {
    async recall(db) {
      const [earlier] = await db.query<{ request_hash: Buffer; status: number; body: string }>(
        sql`select request_hash, status, body from lvng_private.recall_answer(${keyHash})`,
      );
      if (earlier && !earlier.request_hash.equals(requestHash)) {
        throw new ApiError('CONFLICT', 'This Idempotency-Key was used with another path or body');
      }
      return earlier && new Replay(earlier.status, JSON.parse(earlier.body));
    },
    remember({ status, body }) {
      const kept = JSON.stringify(body && withoutSecrets(body, operation.shownOnce));
      return sql`select lvng_private.remember_answer(${keyHash}, ${requestHash}, ${status}, ${kept})`;
    },
    release: sql`select lvng_private.release_claim(${keyHash})`,
  };
}

/**
 * Keeps the answer in the transaction that makes the change, so there is never one without the
 * other. A twin that races waits for that transaction, and then replays its answer.
 */
export async function onlyOnce(
  db: CommittableDb,
  attempt: Attempt,
  work: (db: CommittableDb) => Promise<Reply>,
): Promise<Reply> {
  const memory = memoryOf(attempt);
  const earlier = await memory.recall(db);
  if (earlier) return earlier;
  const reply = await work(withoutCommit(db));
  await db.queryAndMayCommit(memory.remember(reply));
  return reply;
}

/** For work that calls the outside, and so cannot hold a transaction. A stored claim holds a twin back. */
export async function onlyOnceByClaim(
  inScope: InScope,
  attempt: Attempt,
  work: () => Promise<Reply>,
): Promise<Reply> {
  const memory = memoryOf(attempt);
  for (;;) {
    const earlier = await inScope(async (db) => {
      const found = await memory.recall(db);
      if (!found) await db.queryAndMayCommit(memory.remember(new Reply(CLAIMED, null)));
      return found;
    });
    if (!earlier) break;
    if (earlier.status !== CLAIMED) return earlier;
    await sleep(ASK_AGAIN_MS);
  }
  // A claim lapses after 2 minutes, in case its server has died. An agent's turn can take longer.
  let renewed: Promise<unknown> | undefined;
  const renewal = setInterval(() => {
    renewed = inScope((db) =>
      db.queryAndMayCommit(memory.remember(new Reply(CLAIMED, null))),
    ).catch(() => {});
  }, RENEW_CLAIM_MS);
  const working = work().finally(async () => {
    clearInterval(renewal);
    await renewed;
  });
  const reply = await working.catch(async (error: unknown) => {
    await inScope((db) => db.queryAndMayCommit(memory.release)).catch(() => {});
    throw error;
  });
  const isKept = !(reply instanceof LiveStream);
  await inScope((db) => db.queryAndMayCommit(isKept ? memory.remember(reply) : memory.release));
  return reply;
}
