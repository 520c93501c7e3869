// All that an app imports. Whatever is exported here stays, and these comments are its tooltips.
import { sql as tag, type Sql } from './core/database/sql.ts';
import { refusalOfApp } from './core/errors.ts';
import type {
  Action,
  App,
  Job,
  Operation,
  PublicOperation,
  Resource,
  ResourceOptions,
} from './apps/api/definitions.ts';

export { z } from 'zod';
export type { Sql };
export type { Caller, Db, Transaction } from './apps/api/contexts.ts';
export type { App, Module } from './apps/api/definitions.ts';

/**
 * Writes a statement for `db.query`. Each value travels as a parameter, so it stays text. Another
 * `sql` fragment is joined in.
 *
 * @example
 * const mine = sql`lead_id = ${caller.userId}`;
 * await db.query(sql`select code from app.projects where ${mine} and id = any (${ids})`);
 */
export function sql(strings: TemplateStringsArray, ...values: unknown[]): Sql {
  return tag(strings, ...values);
}

/**
 * Makes the error that answers a request with this status, from 400 to 599, and this message.
 * Throwing it undoes the handler's writes, events and jobs.
 *
 * @example
 * if (!project) throw refuse(404, 'Project not found');
 */
export function refuse(status: number, message: string): Error {
  if (!Number.isInteger(status) || status < 400 || status > 599)
    throw new RangeError(`refuse takes a status from 400 to 599, and was given ${status}`);
  return refusalOfApp(status, message);
}

/**
 * Lists an app's code. It is the default export of `lvng.config.ts`. A table needs no entry.
 *
 * @example
 * export default defineApp({ operations: [close], jobs: [notify], events: ['project.closed'] });
 */
export function defineApp(app: App = {}): App {
  return app;
}

/**
 * Adjusts what the server makes of a table in schema `app`. Run `lvng generate` after a change.
 *
 * @example
 * defineResource('projects', { search: ['code', 'name'], audit: ['open'] });
 */
export function defineResource(table: string, options: ResourceOptions = {}): Resource {
  return { ...options, table };
}

/**
 * Declares a route, which is also a GraphQL field, an MCP tool and an action. Its handler is one
 * transaction, as the caller, and what it returns is the answer.
 *
 * @example
 * const close = defineOperation({
 *   name: 'projects_close',
 *   summary: 'Close a project',
 *   method: 'POST',
 *   path: '/api/app/projects/:id/close',
 *   access: { scope: 'projects:write' },
 *   output: z.object({ code: z.string() }),
 *   async handler({ db, params }) {
 *     const [project] = await db.query<{ code: string }>(
 *       sql`update app.projects set open = false where id = ${params.id} returning code`,
 *     );
 *     if (!project) throw refuse(404, 'Project not found');
 *     return project;
 *   },
 * });
 */
export function defineOperation<
  Path extends string,
  Query = undefined,
  Body = undefined,
  Output = unknown,
>(operation: Operation<Path, Query, Body, Output>): Operation;
/**
 * Declares a route that takes no credential, such as another service's webhook. Its handler checks
 * the request itself, and then acts in a customer with `asCustomer`.
 *
 * @example
 * const paid = defineOperation({
 *   name: 'payments_receive',
 *   summary: 'Receive a payment',
 *   method: 'POST',
 *   path: '/api/app/payments/receive',
 *   access: 'public',
 *   body: z.object({ customer: z.uuid(), invoice: z.uuid() }),
 *   async handler({ rawBody, headers, body, asCustomer }) {
 *     if (!isSigned(rawBody, headers['x-signature'])) throw refuse(401, 'Wrong signature');
 *     await asCustomer(body.customer, ({ db }) =>
 *       db.query(sql`update app.invoices set paid = true where id = ${body.invoice}`),
 *     );
 *   },
 * });
 */
export function defineOperation<
  Path extends string,
  Query = undefined,
  Body = undefined,
  Output = unknown,
>(operation: PublicOperation<Path, Query, Body, Output>): PublicOperation;
export function defineOperation(
  operation: Operation | PublicOperation,
): Operation | PublicOperation {
  return operation;
}

/**
 * Declares work that runs after the request, and is tried again when it throws. It acts as whoever
 * queued it. With `on` or `cron` it acts as the app, which passes your row rules and never the customer's border.
 *
 * @example
 * const closeIdle = defineJob({
 *   name: 'close_idle',
 *   cron: '0 3 * * *',
 *   async run({ db }) {
 *     await db.query(sql`update app.projects set open = false where updated_at < now() - interval '90 days'`);
 *   },
 * });
 */
export function defineJob<Input = Record<string, unknown>, Given = Input>(
  job: Job<Input, Given>,
): Job<Input, Given> {
  return job;
}

/**
 * Declares a step for workflows and a tool for agents, which may call other services. Each call
 * passes the customer's action policies, and is recorded. For work on your tables alone, an operation is an action already.
 *
 * @example
 * const rate = defineAction({
 *   name: 'rates.lookup',
 *   description: "Look up a currency's exchange rate.",
 *   input: z.object({ currency: z.string().regex(/^[A-Z]{3}$/) }),
 *   readOnly: true,
 *   async run({ input, fetch }) {
 *     return (await fetch(`https://rates.example.com/${input.currency}`)).json();
 *   },
 * });
 */
export function defineAction<Input = Record<string, unknown>>(action: Action<Input>): Action {
  return action as Action;
}
