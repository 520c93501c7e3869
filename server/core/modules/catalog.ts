import type { Route } from '../operations/route.ts';
import type {
  CounterDeclaration,
  GraphqlParts,
  NamedAction,
  StreamKind,
  TableStream,
} from './declarations.ts';
import type { Names } from './names.ts';

/** All that the modules declare, without the code that runs it. `Registry` adds the code. */
export interface Catalog extends Names {
  operations: readonly Route[];
  actions: readonly NamedAction[];
  /** By limit group, the requests that a user may make in a minute. */
  limits: Readonly<Record<string, number>>;
  streams: readonly StreamKind[];
  tables: readonly TableStream[];
  /** Those of `events` that an app declares. */
  appEvents: readonly string[];
  counters: readonly CounterDeclaration[];
  graphql: GraphqlParts;
}
