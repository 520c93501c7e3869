import '../grafast-mode.ts';
import { makeSchema } from 'graphile-build';
import { PostGraphileConnectionFilterPreset } from 'postgraphile-plugin-connection-filter';
import type { GraphQLSchema } from 'grafast/graphql';
import type { Database } from '../../../core/database/database.ts';
import type { Registry } from '../../../core/modules/registry.ts';
import { CACHED_DOCUMENTS } from '../documents.ts';
import { fatalMisfits, requireNamedPlugins } from '../misfit.ts';
import { pgClientOf } from '../statements.ts';
import { amberPreset } from './amber-preset.ts';
import { appSchema, referenceTypes } from './app-schema.ts';
import { exposure } from './exposure.ts';
import { guards } from './guards.ts';
import { names } from './names.ts';
import { nullOrders } from './null-orders.ts';
import { operationFields } from './operation-fields.ts';
import { pages, requirePagedLists } from './pages.ts';
import { scalars } from './scalars.ts';
import { subscriptionField } from './subscriptions.ts';
import { uniqueOrders } from './unique-orders.ts';

// No LIKE: a pattern of the caller's own can cost far more than the text that it searches.
const FILTER_OPERATORS = [
  ['isNull', 'equalTo', 'notEqualTo', 'in', 'notIn'],
  ['lessThan', 'lessThanOrEqualTo', 'greaterThan', 'greaterThanOrEqualTo'],
  ['includes', 'includesInsensitive', 'startsWith', 'startsWithInsensitive'],
  ['endsWith', 'endsWithInsensitive', 'contains', 'overlaps'],
].flat();

const UNWANTED_PLUGINS = [
  // `id` is the row's own.
  ['NodePlugin', 'AddNodeInterfaceToSuitableTypesPlugin', 'NodeAccessorPlugin'],
  // It would forbid an order or a filter on a column with no index of its own.
  ['PgIndexBehaviorsPlugin'],
  // A filter on another table would read it with no check of scope and no count of cost.
  ['PgConnectionArgFilterForwardRelationsPlugin', 'PgConnectionArgFilterBackwardRelationsPlugin'],
  ['PgRowByUniquePlugin', 'QueryQueryPlugin', 'MutationPayloadQueryPlugin'],
  ['PgMutationPayloadEdgePlugin'],
].flat();

interface SchemaSources {
  database: Pick<Database, 'unscoped'>;
  registry: Registry;
}

/** Reads the catalog as the request role, so the schema has only what that role was granted. */
export async function buildSchema({ database, registry }: SchemaSources): Promise<GraphQLSchema> {
  const { tables, subscriptions } = registry.graphql;
  const readCatalog = pgClientOf(async (statement) => {
    const rows = await database.unscoped({ ...statement, isAdHoc: true });
    return { rows, rowCount: rows.length };
  });
  const adaptor = { createWithPgClient: () => readCatalog, makePgService: () => service };
  const service: GraphileConfig.PgServiceConfiguration<'lvng'> = {
    name: 'main',
    schemas: registry.graphql.nameInApp ? ['lvng', 'app'] : ['lvng'],
    withPgClientKey: 'withPgClient',
    adaptor,
  };

  const preset: GraphileConfig.Preset = {
    extends: [amberPreset, names, PostGraphileConnectionFilterPreset],
    plugins: [
      fatalMisfits,
      exposure(tables),
      appSchema(registry.graphql),
      referenceTypes,
      scalars,
      nullOrders,
      uniqueOrders,
      pages(tables),
      guards(tables),
      ...Object.entries(subscriptions).map(([name, declared]) => subscriptionField(name, declared)),
      operationFields(registry),
    ],
    disablePlugins: UNWANTED_PLUGINS,
    pgServices: [service],
    schema: {
      defaultBehavior: '-resource:insert -resource:update -resource:delete -mutationField',
      pgForbidSetofFunctionsToReturnNull: true,
      connectionFilterAllowedOperators: FILTER_OPERATORS,
      // What is left of a filter whose optional variables were not sent.
      connectionFilterAllowEmptyObjectInput: true,
      // For `filter: null`. A null inside a filter is refused before it gets this far.
      connectionFilterAllowNullInput: true,
    },
  };
  requireNamedPlugins(preset);
  const { schema } = await makeSchema(preset);
  requirePagedLists(schema);
  Object.assign(schema.extensions, {
    grafast: {
      ...schema.extensions.grafast,
      operationsCacheMaxLength: CACHED_DOCUMENTS,
      operationOperationPlansCacheMaxLength: 8,
    },
  });
  return schema;
}
