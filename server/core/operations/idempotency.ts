import { hash } from 'node:crypto';
import type { Caller } from '../credentials/caller.ts';
import type { Db } from '../database/database.ts';
import { sql } from '../database/sql.ts';
import { ApiError, invalid } from '../errors.ts';
import { Reply, type GuardedOperation, type Input } from './define.ts';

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
const fingerprint = (...parts: unknown[]): Buffer =>
  hash('sha256', JSON.stringify(parts, sortKeys), 'buffer');

function withoutSecrets(body: unknown, shownOnce: string[] | undefined): unknown {
  if (!shownOnce) return body;
  const { data } = body as { data: object };
  const blanks = Object.fromEntries(shownOnce.map((field) => [field, null]));
  return { ...(body as object), data: { ...data, ...blanks } };
}

/**
 * Keeps the answer in the transaction that makes the change, so there is never one without the
 * other. A twin that races waits for that transaction, and then replays its answer.
 */
export async function onlyOnce(
  db: Db,
  { key, operation, caller, request }: Attempt,
  work: (db: Db) => Promise<Reply>,
): Promise<Reply> {
  if (key.length > MAX_KEY_LENGTH) {
    throw invalid('Idempotency-Key', `must have at most ${MAX_KEY_LENGTH} characters`);
  }
  const keyHash = fingerprint(caller.key?.id ?? null, caller.userId, caller.customerId, key);
  // The key is mixed in, so that the stored hash is no help in guessing a secret in the body.
  const requestHash = fingerprint(key, operation.name, request);

  const [earlier] = await db.query<{ request_hash: Buffer; status: number; body: string }>(
    sql`select request_hash, status, body from lvng_private.recall_answer(${keyHash})`,
  );
  if (earlier?.request_hash.equals(requestHash)) {
    return new Replay(earlier.status, JSON.parse(earlier.body));
  }
  if (earlier) {
    throw new ApiError('CONFLICT', 'This Idempotency-Key was used with another path or body');
  }

  const reply = await work({ query: db.query, finish: db.query });
  const kept = JSON.stringify(withoutSecrets(reply.body, operation.shownOnce));
  await db.finish(
    sql`select lvng_private.remember_answer(${keyHash}, ${requestHash}, ${reply.status}, ${kept})`,
  );
  return reply;
}
