// What an app declares, as plain data. These types are public, so they name nothing of the server's own.
import type { z } from 'zod';
import type {
  ActionContext,
  GiveUpContext,
  HandlerContext,
  JobContext,
  PublicContext,
} from './contexts.ts';

type Scope = 'admin' | 'read' | 'write' | 'execute' | `${string}:${'read' | 'write' | 'execute'}`;

export type Verb = 'list' | 'get' | 'create' | 'update' | 'delete';

export interface ResourceOptions {
  /** Takes the place of the table's name in operations, scopes, events and GraphQL. The route keeps the table's name. */
  name?: string;
  /** The columns in which `?search=` looks for words, by an index. */
  search?: string[];
  /** Inserts, deletions and changes of these columns go into the audit log, with their values. */
  audit?: string[];
  /** With false, a change of the table has no event. */
  events?: boolean;
  /** Which of the five operations exist. All that the grants allow when left out. */
  operations?: Verb[];
  /** The requests that one user may make to this table in a minute. */
  rateLimit?: number;
  /** Values for `lvng verify`, where it cannot work out a valid row. A function gets a new number for each row. */
  sample?: Record<string, unknown> | ((number: number) => Record<string, unknown>);
}

export interface Resource extends ResourceOptions {
  table: string;
}

interface Route<Path, Query, Body, Output> {
  /** In lower case, such as `projects_close`. Clients, tools and workflows know the operation by it. */
  name: string;
  summary: string;
  /** What a person or a model needs beyond the summary. */
  description?: string;
  /** A GET cannot write. */
  method: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  /** Under `/api/app/`, with `:name` for each parameter. */
  path: Path;
  /** A `z.object`. Numbers, booleans and lists are read from the URL's text for you. */
  query?: z.ZodType<Query>;
  body?: z.ZodType<Body>;
  /** The answer is checked against it, and loses the fields that it does not name. */
  output?: z.ZodType<Output>;
  /** Of a success. 200 when left out. */
  status?: 200 | 201 | 202;
  /** The requests that one user, or on a public route one address, may make in a minute. */
  rateLimit?: number;
}

export interface Operation<
  Path = string,
  Query = unknown,
  Body = unknown,
  Output = unknown,
> extends Route<Path, Query, Body, Output> {
  access: {
    /** What an API key needs. A signed-in user has every scope. */
    scope: Scope;
    adminsOnly?: boolean;
    /** Opens it to a key that is confined to a workspace. */
    inWorkspace?: boolean;
  };
  handler(
    this: void,
    context: HandlerContext<Path, Query, Body>,
  ): Promise<NoInfer<Output>> | NoInfer<Output>;
}

export interface PublicOperation<
  Path = string,
  Query = unknown,
  Body = unknown,
  Output = unknown,
> extends Route<Path, Query, Body, Output> {
  access: 'public';
  handler(
    this: void,
    context: PublicContext<Path, Query, Body>,
  ): Promise<NoInfer<Output>> | NoInfer<Output>;
}

export interface Job<Input = unknown, Given = unknown> {
  /** Queued jobs know it by this name, so keep it. */
  name: string;
  /** It is stored as JSON. With `on`, it is the event's data. */
  input?: z.ZodType<Input, Given>;
  /** The events that it follows, such as `project.created` or `customer.created`. */
  on?: string | string[];
  /** Runs it once for each customer at these times, such as `0 3 * * *`. */
  cron?: string;
  /** Of `cron`. UTC when left out. */
  timezone?: string;
  /** From 1 to 25, and 10 when left out. The pause between two grows from about 3 seconds to 6 hours. */
  attempts?: number;
  /** A job runs at least once, so find out from the database what is left to do. */
  run(this: void, context: JobContext<Input>): unknown;
  /** One transaction, after the last attempt has failed. */
  onGiveUp?(this: void, context: GiveUpContext<Input>): unknown;
}

export interface Action<Input = unknown> {
  /** `<service>.<verb>`, in lower case. */
  name: string;
  /** A model chooses the tool by it. */
  description: string;
  /** A `z.object`. */
  input?: z.ZodType<Input>;
  /** It changes nothing, so a dry run calls it too. */
  readOnly?: boolean;
  /** For the customer's action policies. Low for one that only reads, and else medium, when left out. */
  risk?: 'low' | 'medium' | 'high';
  /** What the key that started the work needs. */
  scope?: Scope;
  /** What it returns, as JSON, is the step's output. To fail with a message, throw a `refuse`. */
  run(this: void, context: ActionContext<Input>): unknown;
}

/** A part of an app. It has no hooks and overrides nothing: a name or a route that is taken is refused. */
export interface Module {
  /** For error messages. */
  name?: string;
  resources?: Resource[];
  operations?: (Operation | PublicOperation)[];
  jobs?: Job[];
  actions?: Action[];
  /**
   * The events that `emit` may send. `project.closed` takes the scope `projects:read` if that table
   * exists, and else `app:read`. To choose, list them by scope: `{ reports: ['digest.ready'] }`.
   */
  events?: string[] | Record<string, string[]>;
  /** `reports` gives `reports:read`, `reports:write` and `reports:execute`. Each table has its own already. */
  scopes?: string[];
}

export interface App extends Module {
  modules?: Module[];
  /** The requests that one user may make to the app's routes in a minute. 1,000 when left out. */
  rateLimit?: number;
  /** The `security definer` functions that requests may call, such as `app.total_seats`. Each must check the customer itself. */
  allowDefiner?: string[];
}
