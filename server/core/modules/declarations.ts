// The parts of a module that are only data. They hold no handler, so `Services` can list them.
import type { Access } from '../operations/access.ts';

/** What GraphQL must be told about a table. One that is not declared still appears, and needs `read`. */
export interface GraphqlTable {
  /** What reading it takes, wherever it appears in a query. */
  access: Access;
  /** Bookkeeping columns, and foreign keys that make no useful relation. */
  hide?: string[];
  /** The default order, when it is not by `created_at`. */
  order?: string;
  /** The default order in a list that belongs to another row. */
  nestedOrder?: string;
  /** It is not in the schema at all. */
  isHidden?: boolean;
  /** It is reached only through other rows. */
  isNested?: boolean;
  /** A column that leads to `User`, although its foreign key names a membership. */
  userColumn?: string;
  ofApp?: AppGraphqlTable;
}

/** An app's table is declared as `app.<table>`, and its names come from the app's module. */
export interface AppGraphqlTable {
  name: string;
  type: string;
  /** Its fields in `Query`. One that is left out does not exist. */
  single?: string;
  list?: string;
  /** By column. */
  fields: Record<string, string>;
  /** In SQL: the table, and its row with null in each column that requests may not read. */
  relation: string;
  readableRow: string;
}

/** An app's table whose events clients can follow. */
export interface TableStream {
  /** A client names it by either of these: its own name, or the one that it has in flat lists. */
  table: string;
  name: string;
  /** With its schema, as Postgres writes it. */
  relation: string;
  access: Access;
}

/** A mutation that calls an operation, and has that operation's input, rules, scope and limit group. */
export interface GraphqlMutation {
  operation: string;
  /** The field of `input` that holds the body. An id from the path joins it, but stays beside a `patch`. */
  wrap?: string;
  /** The names in `input` of path parameters and body fields, where they differ. */
  rename?: Record<string, string>;
  /** The table whose row the payload holds. The input or the answer must hold its primary key. */
  returns?: string;
  /** The same for a row that is deleted: the payload holds it as it was. */
  removes?: string;
  /** Fields of the answer that the payload holds too. */
  shows?: string[];
  /** The payload's name for the answer's whole `data`. */
  dataAs?: string;
  /** The payload is the whole answer. A GET that says so becomes a query, with its input as arguments. */
  isAnswer?: boolean;
}

/** A subscription to one stream of the event log. Its field also takes `after` and `names`. */
export interface GraphqlSubscription {
  access: Access;
  /** The field and the type of its events, in GraphQL's schema language. */
  typeDefs: string;
  eventType: string;
  /** The argument that names the stream. Each event has a field of the same name. */
  streamArgument: string;
  /** That argument is the name of an app's table, and not an id. */
  isOfTables?: boolean;
  /** Fields of the event that hold its row as it is now: of that table, for the events of that group. */
  rows: Record<string, { table: string; eventGroup: string }>;
}

/** Tables by their names in SQL, and the rest by their fields' names. */
export interface GraphqlParts {
  tables: Record<string, GraphqlTable>;
  /** Operations that take no input and whose `data` is no table's row. */
  queries: Record<string, string>;
  mutations: Record<string, GraphqlMutation>;
  subscriptions: Record<string, GraphqlSubscription>;
  /** With an app: the name that a view, a type or a function of its schema has here. */
  nameInApp?: (name: string) => string;
}

/** A kind of stream in the event log that a Socket.io client can join. */
export interface StreamKind {
  /** `run` gives `run:join {runId}` and `run:leave`. Further names mean the same. */
  names: [string, ...string[]];
  /** Joining takes this feature's `read` scope. */
  feature: string;
  /** Its followers see who else is there, and with the `write` scope may say that they type. */
  hasPresence?: boolean;
  /** A join with no cursor replays it from its start. */
  replaysFromStart?: boolean;
}

/** A Prometheus counter. No label may hold a tenant's id or words. */
export interface CounterDeclaration {
  name: string;
  help: string;
  labelNames: string[];
}

/** Core knows an action by its name alone. The feature that performs actions defines the rest. */
export interface NamedAction {
  name: string;
}
