// The database, the queue and the event log as an app's code gets them: with no way to end the transaction.
import { Sql } from 'sql-template-tag';
import type { Db as OwnDb, InScope } from '../../core/database/database.ts';
import { sql } from '../../core/database/sql.ts';
import type { Logger } from '../../core/logger.ts';
import type { Db, JobContext, Transaction, Work } from '../api/contexts.ts';
import { statementReporter } from './failures.ts';
import { appStatement } from './statements.ts';

const LEADING = /^(?:[\s;]|--[^\n]*|\/\*[\s\S]*?\*\/)*/;
// These would end the transaction, or outlast it on a connection that the next customer gets.
const CONTROL =
  /^(?:begin|start|commit|end|rollback|abort|savepoint|release|prepare|deallocate|discard|reset|listen|set(?!\s+(?:local\s+(?!role\b)|constraints)))\b/i;

function requireStatement(statement: unknown): asserts statement is Sql {
  if (!(statement instanceof Sql))
    throw new TypeError(
      'db.query takes a statement that is written with the tag, as in: db.query(sql`select …`)',
    );
  const [word] = CONTROL.exec(statement.text.replace(LEADING, '')) ?? [];
  if (word)
    throw new TypeError(
      `db.query cannot run "${word}": the server begins and ends each transaction. To undo it, throw.`,
    );
}

function workOn(query: OwnDb['query'], logger: Logger): Transaction {
  /** A failure is reported here, since it undoes the transaction whether or not the code awaits it. */
  function reported<Result>(promise: Promise<Result>): Promise<Result> {
    promise.catch(statementReporter(logger));
    return promise;
  }
  const db: Db = {
    query<Row>(statement: Sql) {
      requireStatement(statement);
      return reported(query<Row>(appStatement(statement)));
    },
  };
  const run = (statement: Sql): Promise<void> => reported(query(statement).then(() => {}));
  return {
    ...db,
    db,
    enqueue(job, input, { runAt } = {}) {
      const json = JSON.stringify(input ?? {});
      // As the job will get it, so that a wrong input fails here and not there.
      job.input?.parse(JSON.parse(json));
      return run(sql`select lvng_private.enqueue_for_caller(${job.name}, ${json}, ${runAt})`);
    },
    emit: (name, data = {}) => run(sql`select lvng_api.emit(${name}, ${JSON.stringify(data)})`),
  };
}

export const transactionOn = ({ query }: OwnDb, logger: Logger): Transaction =>
  workOn(query, logger);

/** For code that holds no transaction open: each call is one of its own. */
export function workIn(inScope: InScope, logger: Logger): Work & Pick<JobContext<unknown>, 'db'> {
  const { query, enqueue, emit } = workOn(
    (statement) => inScope((db) => db.queryAndMayCommit(statement)),
    logger,
  );
  return {
    db: { query, transaction: (work) => inScope((db) => work(transactionOn(db, logger))) },
    enqueue,
    emit,
  };
}
