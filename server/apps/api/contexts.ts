// What an app's code is given. These types are public, so they name nothing of the server's own.
import type { Sql } from 'sql-template-tag';
import type { z } from 'zod';

/** Who a request, a run or an agent's turn acts as. */
export interface Caller {
  customerId: string;
  /** A service key is a user of its own. */
  userId: string;
  role: string;
  isAdmin: boolean;
  /** Null unless the caller is a key that is confined to a workspace. */
  workspaceId: string | null;
}

/** The database under the caller's policies. */
export interface Db {
  /**
   * Runs one statement, and gives its rows. A `bigint` or a `numeric` comes as a string, a
   * `timestamptz` in ISO 8601, and a `date` as YYYY-MM-DD.
   */
  query: <Row = Record<string, unknown>>(statement: Sql) => Promise<Row[]>;
}

/** What can be done in a transaction. All of it is undone when the transaction fails. */
export interface Work {
  db: Db;
  /** Queues a job, which acts as the same caller. With `runAt` it waits until then. */
  enqueue: <Given>(
    job: { name: string; input?: z.ZodType<unknown, Given> },
    input?: NoInfer<Given>,
    options?: { runAt?: Date },
  ) => Promise<void>;
  /** Sends an event that the app lists under `events` to webhooks, triggers and jobs. */
  emit: (name: string, data?: Record<string, unknown>) => Promise<void>;
}

export interface Transaction extends Work, Db {}

/** It may be called again when Postgres undoes it, so make no outside call in it. */
type Transact<Result> = (transaction: Transaction) => Promise<Result>;

interface Log {
  (message: string): void;
  (fields: object, message: string): void;
}

/** Writes to the server's log. Give an error as the field `err`. */
export interface Logger {
  debug: Log;
  info: Log;
  warn: Log;
  error: Log;
}

type ParamNames<Path> = Path extends `${string}:${infer Name}/${infer Rest}`
  ? Name | ParamNames<Rest>
  : Path extends `${string}:${infer Name}`
    ? Name
    : never;

interface Request<Path, Query, Body> {
  /** One that is named `id` or `…Id` is a UUID, and any other value is answered with 404. */
  params: Record<string extends Path ? string : ParamNames<Path>, string>;
  query: Query;
  body: Body;
  logger: Logger;
}

export interface HandlerContext<Path, Query, Body> extends Request<Path, Query, Body>, Work {
  caller: Caller;
  /** Runs once the change is saved, and before the answer. A failure is only logged: for work that must happen, queue a job. */
  afterCommit: (task: () => unknown) => void;
}

export interface PublicContext<Path, Query, Body> extends Request<Path, Query, Body> {
  /** The body as it was received, for checking a signature. */
  rawBody: Buffer;
  /** By their names in lower case. */
  headers: Record<string, string | undefined>;
  /** Runs one transaction in that customer, as the app. An unknown customer is answered with 404. */
  asCustomer: <Result>(customerId: string, work: Transact<Result>) => Promise<Result>;
}

/** For code that calls other services, and so holds no transaction open. */
interface OutsideContext<Input> extends Work {
  input: Input;
  /** Each `query` is a transaction of its own. A `transaction` that idles for 5 seconds in a job is ended. */
  db: Db & { transaction: <Result>(work: Transact<Result>) => Promise<Result> };
  /**
   * Safe for a URL that a user gave: it refuses private addresses that LVNG_OUTBOUND_ALLOW does not
   * list. It waits 60 seconds, and reads up to 32 MB.
   */
  fetch: typeof fetch;
  logger: Logger;
  /** Aborted when the server can wait no longer. */
  signal: AbortSignal;
  /** The same on every attempt. Send it to a service that must act only once. */
  idempotencyKey: string;
}

export interface JobContext<Input> extends OutsideContext<Input> {
  customerId: string;
  /** From 1. */
  attempt: number;
}

export interface GiveUpContext<Input> extends Work {
  input: Input;
  logger: Logger;
}

export interface ActionContext<Input> extends OutsideContext<Input> {
  caller: Caller;
}
