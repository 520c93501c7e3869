import type { CronTask } from '../cron.ts';
import type { JobDefinition } from '../jobs/define.ts';
import type { Operation } from '../operations/define.ts';
import type {
  CounterDeclaration,
  GraphqlParts,
  NamedAction,
  StreamKind,
  TableStream,
} from './declarations.ts';

/** All that a feature adds to the server, as plain data. It has no hooks, and overrides nothing. */
export interface Module {
  name: string;
  /** A team wrote it, and it is not built in. */
  isOfApp?: boolean;
  /** `notes` gives the scopes `notes:read`, `notes:write` and `notes:execute`. */
  scopes?: readonly string[];
  operations?: readonly Operation[];
  jobs?: readonly JobDefinition[];
  /** Work that every server which runs jobs repeats, such as queueing the jobs that are due. */
  cron?: readonly CronTask[];
  actions?: readonly NamedAction[];
  /** By the feature whose `read` scope they take, the events for webhooks, triggers and subscriptions. */
  events?: Readonly<Record<string, readonly string[]>>;
  streams?: readonly StreamKind[];
  tables?: readonly TableStream[];
  /** Its own limit groups, each with the requests that a user may make in a minute. */
  limits?: Readonly<Record<string, number>>;
  counters?: readonly CounterDeclaration[];
  graphql?: Partial<GraphqlParts>;
}

/** The operations of files that export nothing else. */
export const operationsIn = (...files: Record<string, Operation>[]): Operation[] =>
  files.flatMap((file) => Object.values(file));
