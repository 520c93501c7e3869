// Makes modules of an app's tables and code, and joins them to the built-in ones.
import type { Module as OwnModule } from '../core/modules/module.ts';
import type { Registry } from '../core/modules/registry.ts';
import { StartupError } from '../core/startup-error.ts';
import { registry as builtIn, registryWith } from '../modules.ts';
import type { Module } from './api/definitions.ts';
import { actionOf, actionOfOperation } from './code/actions.ts';
import { redeclaring, timetableOf, type Declarations } from './code/declarations.ts';
import { guardedOperationOf, publicOperationOf } from './code/handlers.ts';
import { jobOf } from './code/jobs.ts';
import type { AppOperation } from './code/operation.ts';
import { configError } from './config/find.ts';
import type { LoadedApp } from './config/load.ts';
import type { CatalogTable } from './tables/catalog.ts';
import { directoryOf } from './tables/directory.ts';
import { graphqlOf } from './tables/graphql.ts';
import { camelCase, singularOf } from './tables/names.ts';
import { numbering, numberSoon } from './tables/numbering.ts';
import { operationsOf } from './tables/operations.ts';
import { resourcesOf } from './tables/settings.ts';
import { accessTo, eventsOf, servedTables, type Table } from './tables/table.ts';

const DEFAULT_RATE_LIMIT = 1000;
/** The limit group of an app's routes, and the scope of an event that belongs to no table. */
const APP = 'app';

const limitGroupOf = (name: string, rateLimit: number | undefined): string =>
  rateLimit ? `${APP}:${name}` : APP;

const ownLimits = (limited: { name: string; rateLimit?: number }[]): Record<string, number> =>
  Object.fromEntries(
    limited.flatMap(({ name, rateLimit }) =>
      rateLimit ? [[limitGroupOf(name, rateLimit), rateLimit]] : [],
    ),
  );

/** Each is an action too, and its changes become events without waiting for a worker. */
function serving(
  operations: AppOperation[],
  hasEvents: boolean,
): Required<Pick<OwnModule, 'operations' | 'actions'>> {
  const served = operations.map((operation): AppOperation => {
    if (operation.method === 'GET' || !hasEvents) return operation;
    const handler: AppOperation['handler'] = (context) => {
      context.afterCommit(() => numberSoon(context.services));
      return operation.handler(context);
    };
    return { ...operation, handler };
  });
  return { operations: served, actions: served.map(actionOfOperation) };
}

function moduleOfTable(table: Table): OwnModule {
  const { name, relation, events, resource } = table;
  return {
    name: relation,
    isOfApp: true,
    scopes: [name],
    ...serving(operationsOf(table, limitGroupOf(name, resource.rateLimit)), events),
    events: { [name]: eventsOf(table) },
    tables: events ? [{ table: table.table, name, relation, access: accessTo(table, 'read') }] : [],
    limits: ownLimits([{ name, rateLimit: resource.rateLimit }]),
  };
}

const featuresOf = ({ scopes = [] }: Module): string[] => [
  ...new Set(scopes.map((scope) => scope.replace(/:.*/, ''))),
];

/** By feature. An event that is listed with none goes with the table or the scope that it is named after. */
function eventsIn(
  { events = [] }: Module,
  app: LoadedApp,
  tables: Table[],
): Record<string, string[]> {
  if (!Array.isArray(events)) return events;
  const featureOf = (event: string): string => {
    const group = singularOf(event.slice(0, event.indexOf('.')));
    const table = tables.find(
      (each) => each.singular === group || singularOf(each.table) === group,
    );
    return (
      table?.name ??
      app.modules.flatMap(featuresOf).find((feature) => singularOf(feature) === group) ??
      APP
    );
  };
  return Object.fromEntries(Map.groupBy(events, featureOf));
}

function moduleOfCode(module: Module, index: number, app: LoadedApp, tables: Table[]): OwnModule {
  const { operations = [], jobs = [], actions = [] } = module;
  const guarded = operations.filter((operation) => operation.access !== 'public');
  const open = operations.filter((operation) => operation.access === 'public');
  const served = serving(
    guarded.map((operation) =>
      guardedOperationOf(operation, limitGroupOf(operation.name, operation.rateLimit)),
    ),
    true,
  );
  return {
    name: index === 0 ? 'lvng.config.ts' : `modules[${module.name ?? index - 1}]`,
    isOfApp: true,
    scopes: featuresOf(module),
    operations: [
      ...served.operations,
      ...open.map((operation) =>
        publicOperationOf(
          operation,
          operation.rateLimit ?? app.config.rateLimit ?? DEFAULT_RATE_LIMIT,
        ),
      ),
    ],
    actions: [...served.actions, ...actions.map(actionOf)],
    jobs: jobs.map(jobOf),
    cron: jobs.flatMap(timetableOf),
    events: eventsIn(module, app, tables),
    limits: ownLimits(guarded),
    graphql: {
      mutations: Object.fromEntries(
        guarded.map(({ name }) => [camelCase(name), { operation: name, isAnswer: true }]),
      ),
    },
  };
}

export function declarationsOf(app: LoadedApp, tables: Table[]): Declarations {
  const byFeature = app.modules.flatMap((module) => Object.entries(eventsIn(module, app, tables)));
  return {
    jobs: app.modules.flatMap(({ jobs = [] }) => jobs),
    events: Object.fromEntries(
      byFeature.flatMap(([feature, names]) => names.map((name) => [name, feature])),
    ),
  };
}

function requireKnownNames({ modules }: LoadedApp, { events, scopes }: Registry): void {
  for (const { name, on = [] } of modules.flatMap(({ jobs = [] }) => jobs)) {
    const unknown = [on]
      .flat()
      .find((event) => event !== 'customer.created' && !Object.hasOwn(events, event));
    if (!unknown) continue;
    const own = Object.keys(events).filter((event) => !Object.hasOwn(builtIn.events, event));
    throw new StartupError(
      `The job ${name} follows ${unknown}, and there is no such event. The app's own are: ${own.join(', ') || 'none'}.`,
    );
  }
  for (const { name, scope } of modules.flatMap(({ actions = [] }) => actions)) {
    if (scope && !scopes.includes(scope))
      throw new StartupError(
        `The action ${name} needs the scope ${scope}, which no module declares.`,
      );
  }
}

export interface ServedApp {
  app: LoadedApp;
  tables: Table[];
  registry: Registry;
}

export function composeApp(app: LoadedApp, catalog: CatalogTable[]): ServedApp {
  const tables = servedTables(catalog, resourcesOf(app));
  const declarations = declarationsOf(app, tables);
  const named = [...tables.map(({ name }) => name), ...app.modules.flatMap(featuresOf)];
  const whole: OwnModule = {
    name: 'app',
    isOfApp: true,
    scopes: Object.values(declarations.events).includes(APP) && !named.includes(APP) ? [APP] : [],
    operations: directoryOf(tables, APP),
    cron: [numbering, redeclaring(declarations)],
    limits: { [APP]: app.config.rateLimit ?? DEFAULT_RATE_LIMIT },
    graphql: graphqlOf(tables),
  };
  try {
    const ofCode = app.modules.map((module, index) => moduleOfCode(module, index, app, tables));
    const registry = registryWith([whole, ...tables.map(moduleOfTable), ...ofCode]);
    requireKnownNames(app, registry);
    return { app, tables, registry };
  } catch (error) {
    if (!(error instanceof StartupError)) throw error;
    const fix = / needs the scope /.test(error.message)
      ? ` The app has read, write and execute scopes for: ${named.join(', ') || 'nothing'}. Add another with defineApp({ scopes }).`
      : '';
    throw configError(error.message + fix);
  }
}
