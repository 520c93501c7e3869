// How the SQL that PostGraphile writes reaches Postgres: always in the caller's scope.
import type { PgClient, PgClientResult, WithPgClient } from '@dataplan/pg';
import type { Database, Db } from '../../core/database/database.ts';
import { regularStatements } from '../../core/database/regulars.ts';
import type { Scope, Statement, Transaction } from '../../core/database/transaction.ts';
import { notFound } from '../../core/errors.ts';
import { MAX_ANSWER_BYTES, requireFootprintWithin, withinBytes } from './answer-size.ts';
import { Misfit } from './misfit.ts';

type Result = PgClientResult<unknown>;
export type Send = (statement: Statement) => Promise<Result>;

export function pgClientOf(send: Send): WithPgClient {
  const client: PgClient = {
    query: <Row>({ text, values = [] }: { text: string; values?: unknown[] }) =>
      send({ text, values }) as Promise<PgClientResult<Row>>,
    withTransaction: (work) => work(client),
  };
  return async (_settings, work) => work(client);
}

const isRegular = regularStatements(200);

/** An unknown kind of statement would escape the limit on an answer's size. */
function kindOf({ text }: Statement): 'read' | 'insert' | 'change' {
  const [verb] = text.trimStart().split(/\s/, 1);
  if (verb === 'select' || verb === 'with') return 'read';
  if (verb === 'update' || verb === 'delete') return 'change';
  if (verb === 'insert') return 'insert';
  throw new Misfit(`a statement begins with "${verb}"`);
}

function sendingIn(transaction: Transaction): Send {
  return (statement) => transaction.send({ ...statement, rowMode: 'array' });
}

/** `rows` is the most that the request can read. One row is never too large. */
async function sendMeasured(
  send: Send,
  statement: Statement,
  rows: number,
  share = 1,
): Promise<Result> {
  const mayBeLarge = kindOf(statement) === 'read' && rows > 1;
  const bytes = Math.floor(MAX_ANSWER_BYTES / share);
  const text = mayBeLarge ? withinBytes(statement.text, bytes) : statement.text;
  const result = await send({ text, values: statement.values, isAdHoc: !isRegular(text) });
  if (mayBeLarge) requireFootprintWithin(result.rows, bytes);
  return result;
}

/**
 * For a query. The statements that are ready together share one READ ONLY transaction, which is
 * one round trip. No connection is held between two of those.
 */
export function reading(database: Database, scope: Scope, rows: number): Send {
  let waiting: { statement: Statement; resolve: (result: Promise<Result>) => void }[] = [];
  const flush = (): void => {
    const batch = waiting;
    waiting = [];
    const transaction = database.begin(scope, { readOnly: true });
    for (const { statement, resolve } of batch) {
      resolve(sendMeasured(sendingIn(transaction), statement, rows, batch.length));
    }
    // A failure reaches the statement that met it, and those after it.
    transaction.commit().catch(() => {});
  };
  return (statement) =>
    new Promise((resolve) => {
      if (waiting.push({ statement, resolve }) === 1) process.nextTick(flush);
    });
}

/** For a generated mutation. A row that the policies hide is as absent as in REST. */
export function writing(transaction: Transaction, rows: number): Send {
  return async (statement) => {
    const result = await sendMeasured(sendingIn(transaction), statement, rows);
    if (result.rowCount === 0 && kindOf(statement) === 'change') {
      throw notFound('Row');
    }
    return result;
  };
}

/** For the payload of an operation, in that operation's transaction. */
export function alongside(db: Db, rows: number): Send {
  const send: Send = async (statement) => {
    const found = await db.query<object>(statement);
    // An object keeps its columns in order only because they are named "0", "1" and so on.
    const odd = Object.keys(found[0] ?? {}).find((name) => !/^(\d+|bytes)$/.test(name));
    if (odd) throw new Misfit(`a column is named "${odd}"`);
    return { rows: found.map(Object.values), rowCount: found.length };
  };
  return (statement) => sendMeasured(send, statement, rows);
}
