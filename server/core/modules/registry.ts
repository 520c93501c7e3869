// Joins the modules into the one registry that the transports and the worker serve from.
// Invariant: every name in it is unique, and every name that it refers to is in it. A mistake in a
// module therefore stops the start, and never shows as one route hiding another.
import { keyScopesOf } from '../credentials/scopes.ts';
import type { CronTask } from '../cron.ts';
import type { JobDefinition } from '../jobs/define.ts';
import { GENERAL_LIMIT, TRANSPORT_LIMITS } from '../limits/rate-limits.ts';
import type { Operation } from '../operations/define.ts';
import { isPublic } from '../operations/route.ts';
import type { Services } from '../services.ts';
import { StartupError } from '../startup-error.ts';
import type { Catalog } from './catalog.ts';
import type { GraphqlParts } from './declarations.ts';
import type { Module } from './module.ts';

export interface Registry extends Catalog {
  operations: readonly Operation[];
  jobs: readonly JobDefinition[];
  cron: readonly CronTask[];
}

/** The services as the transports and the worker have them: with the code that they are to run. */
export interface Runtime extends Services {
  registry: Registry;
}

/** For each of these lists, the modules that come first in it. The others follow in their own order. */
export type ListOrder = Partial<Record<'events' | 'actions' | 'graphql', readonly Module[]>>;

/** The parts of one kind from all modules, in order. It refuses two that `nameOf` cannot tell apart. */
function collect<Part>(
  modules: readonly Module[],
  kind: string,
  partsOf: (module: Module) => readonly Part[] | undefined,
  nameOf: (part: Part) => string,
): Part[] {
  const owners = new Map<string, Module>();
  return modules.flatMap((module) =>
    (partsOf(module) ?? []).map((part) => {
      const earlier = owners.get(nameOf(part));
      if (earlier) {
        throw new StartupError(
          `The ${kind} ${nameOf(part)} is declared by the module ${earlier.name}, and again by ${module.name}. Rename one of them.`,
        );
      }
      owners.set(nameOf(part), module);
      return part;
    }),
  );
}

function collectNamed<Value>(
  modules: readonly Module[],
  kind: string,
  partsOf: (module: Module) => Readonly<Record<string, Value>> | undefined,
): Record<string, Value> {
  const entriesOf = (module: Module): [string, Value][] => Object.entries(partsOf(module) ?? {});
  return Object.fromEntries(collect(modules, kind, entriesOf, ([name]) => name));
}

const byName = ({ name }: { name: string }): string => name;

/** Express matches a path in any case, and whatever its parameters are called. */
const routeOf = ({ method, path }: Operation): string =>
  `${method} ${path.replace(/:\w+/g, ':id').toLowerCase()}`;

function eventsOf(modules: readonly Module[]): Registry['events'] {
  const pairsOf = ({ events = {} }: Module): [string, string][] =>
    Object.entries(events).flatMap(([feature, names]) =>
      names.map((name): [string, string] => [name, feature]),
    );
  return Object.fromEntries(collect(modules, 'event', pairsOf, ([name]) => name));
}

function graphqlOf(modules: readonly Module[]): GraphqlParts {
  return {
    tables: collectNamed(modules, 'GraphQL table', ({ graphql }) => graphql?.tables),
    queries: collectNamed(modules, 'GraphQL query', ({ graphql }) => graphql?.queries),
    mutations: collectNamed(modules, 'GraphQL mutation', ({ graphql }) => graphql?.mutations),
    subscriptions: collectNamed(modules, 'subscription', ({ graphql }) => graphql?.subscriptions),
    nameInApp: modules.find(({ graphql }) => graphql?.nameInApp)?.graphql?.nameInApp,
  };
}

function requireKnownNames({
  operations,
  scopes,
  limits,
  events,
  streams,
  graphql,
}: Registry): void {
  const guarded = operations.flatMap((operation) => (isPublic(operation) ? [] : [operation]));
  const known = {
    scope: new Set<string>([...scopes, 'session', 'any', 'none']),
    'limit group': new Set(Object.keys(limits)),
    operation: new Set(guarded.map(byName)),
  };
  const need = (user: string, kind: keyof typeof known, name: string): void => {
    if (!known[kind].has(name))
      throw new StartupError(`${user} needs the ${kind} ${name}, which no module declares.`);
  };

  for (const { name, access, limit = 'general' } of guarded) {
    need(`The operation ${name}`, 'scope', access.scope);
    need(`The operation ${name}`, 'limit group', limit);
  }
  for (const [name, feature] of Object.entries(events))
    need(`The event ${name}`, 'scope', `${feature}:read`);
  for (const { names, feature } of streams)
    need(`The stream ${names[0]}`, 'scope', `${feature}:read`);
  for (const [name, { access }] of Object.entries({ ...graphql.tables, ...graphql.subscriptions }))
    need(`GraphQL's ${name}`, 'scope', access.scope);
  for (const [name, operation] of Object.entries(graphql.queries))
    need(`The query ${name}`, 'operation', operation);
  for (const [name, { operation }] of Object.entries(graphql.mutations))
    need(`The mutation ${name}`, 'operation', operation);
}

const CORE: Module = { name: 'core', limits: { general: GENERAL_LIMIT } };
const TRANSPORTS: Module = { name: 'transports', limits: TRANSPORT_LIMITS };

/** Throws a `StartupError` that names both modules when two of them declare the same thing. */
export function composeRegistry(modules: readonly Module[], order: ListOrder = {}): Registry {
  const orderedFor = (list: keyof ListOrder): Module[] => [
    ...new Set([...(order[list] ?? []), ...modules]),
  ];
  collect(modules, 'name', (module) => [module], byName);
  collect(modules, 'route', ({ operations }) => operations, routeOf);
  collect(modules, 'stream', ({ streams }) => streams?.flatMap(({ names }) => names), String);
  const names = {
    scopes: keyScopesOf(collect(modules, 'scope', ({ scopes }) => scopes, String)),
    events: eventsOf(orderedFor('events')),
  };

  const registry: Registry = {
    ...names,
    operations: collect(modules, 'operation', ({ operations }) => operations, byName).map(
      (operation) =>
        operation.bodyFor ? { ...operation, body: operation.bodyFor(names) } : operation,
    ),
    jobs: collect(modules, 'job', ({ jobs }) => jobs, byName),
    cron: collect(modules, 'cron task', ({ cron }) => cron, byName),
    actions: collect(orderedFor('actions'), 'action', ({ actions }) => actions, byName),
    limits: collectNamed([CORE, ...modules, TRANSPORTS], 'limit group', ({ limits }) => limits),
    streams: modules.flatMap(({ streams = [] }) => streams),
    tables: modules.flatMap(({ tables = [] }) => tables),
    appEvents: Object.keys(eventsOf(modules.filter(({ isOfApp }) => isOfApp))),
    counters: collect(modules, 'counter', ({ counters }) => counters, byName),
    graphql: graphqlOf(orderedFor('graphql')),
  };
  requireKnownNames(registry);
  return registry;
}
