import type { IncomingHttpHeaders } from 'node:http';
import type { Caller } from '../credentials/caller.ts';
import { type CommittableDb, type Db, type InScope, withoutCommit } from '../database/database.ts';
import type { Runtime } from '../modules/registry.ts';
import { authorize } from './access.ts';
import { runAfterCommit, type Task } from './after-commit.ts';
import {
  Reply,
  type Context,
  type GuardedOperation,
  type Operation,
  type PublicContext,
  type PublicOperation,
} from './define.ts';
import { isPublic } from './route.ts';
import { onlyOnce, onlyOnceByClaim } from './idempotency.ts';
import { parseInput, type RawInput } from './validate.ts';

export interface Call {
  caller: Caller;
  /** Called once the caller is authorized, so nobody else makes the server read a body. */
  readInput: () => RawInput | Promise<RawInput>;
  idempotencyKey?: string;
  headers?: IncomingHttpHeaders;
  setHeader?: Context['setHeader'];
  canStream?: boolean;
  /** Lets a transport read before and after `change`, in its transaction. If it throws, nothing is saved. */
  around?: (db: Db, change: () => Promise<Reply>) => Promise<Reply>;
}

function asReply(operation: Operation, result: unknown): Reply {
  return result instanceof Reply ? result : new Reply(operation.statuses?.[0] ?? 200, result);
}

/** Authorizes, validates, and runs the handler in the caller's scope. Every transport goes through it. */
export async function perform(
  services: Runtime,
  operation: GuardedOperation,
  {
    caller,
    readInput,
    idempotencyKey,
    around,
    canStream = false,
    headers = {},
    setHeader = () => {},
  }: Call,
): Promise<Reply> {
  const readOnly = operation.method === 'GET';
  authorize(caller, operation.access, { writes: !readOnly });
  const raw = await readInput();
  const input = parseInput(operation, raw);
  if (operation.check) await operation.check(input, services);

  const options = { readOnly, isDeletion: operation.method === 'DELETE' };
  const inScope: InScope = (work) => services.database.inScope(caller.scope, options, work);
  const attempt = idempotencyKey &&
    operation.method === 'POST' && {
      key: idempotencyKey,
      operation,
      caller,
      request: { ...input, body: raw.body ?? {} },
    };
  const header = (name: string): string | undefined =>
    Object.hasOwn(headers, name.toLowerCase())
      ? headers[name.toLowerCase()]?.toString()
      : undefined;
  let tasks: Task[] = [];
  const handle = async (db: CommittableDb): Promise<Reply> => {
    // This runs again after a deadlock.
    tasks = [];
    const afterCommit = (task: Task): void => void tasks.push(task);
    return asReply(
      operation,
      await operation.handler({
        ...input,
        caller,
        db,
        inScope,
        services,
        operations: services.registry.operations,
        header,
        setHeader,
        canStream,
        afterCommit,
      }),
    );
  };

  let reply: Reply;
  if (operation.callsOut) {
    // No outside service is called until Postgres has confirmed the caller.
    await inScope(async () => {});
    const alone: Db['query'] = (statement) => inScope((db) => db.queryAndMayCommit(statement));
    const db = { query: alone, queryAndMayCommit: alone };
    const change = (): Promise<Reply> =>
      attempt ? onlyOnceByClaim(inScope, attempt, () => handle(db)) : handle(db);
    reply = await (around ? around(db, change) : change());
  } else {
    const change = (db: CommittableDb): Promise<Reply> =>
      attempt ? onlyOnce(db, attempt, handle) : handle(db);
    reply = await inScope((db) => {
      if (!around) return change(db);
      const uncommitted = withoutCommit(db);
      return around(uncommitted, () => change(uncommitted));
    });
  }

  await runAfterCommit(tasks, operation.name, services.logger, caller.requestId);
  return operation.conclude?.(reply, { ...input, inScope, services }) ?? reply;
}

export async function performPublic(
  operation: PublicOperation,
  raw: RawInput,
  context: PublicContext,
): Promise<Reply> {
  return asReply(operation, await operation.handler({ ...parseInput(operation, raw), ...context }));
}

export function operationNamed(operations: readonly Operation[], name: string): GuardedOperation {
  const operation = operations.find((each) => each.name === name);
  if (!operation || isPublic(operation)) throw new Error(`There is no operation ${name}`);
  return operation;
}

/** One operation as a part of another, in its transaction. The caller runs its `check` beforehand. */
export async function performWithin(
  context: Context,
  name: string,
  raw: RawInput,
): Promise<unknown> {
  const operation = operationNamed(context.operations, name);
  authorize(context.caller, operation.access, { writes: operation.method !== 'GET' });
  return asReply(operation, await operation.handler({ ...context, ...parseInput(operation, raw) }))
    .body;
}
