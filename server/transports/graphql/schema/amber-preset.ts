// PostGraphile's Amber preset, made from the packages that build its schema. The package
// `postgraphile` adds only an HTTP server, which we do not use, and with it all of the explorer's
// sources. A test holds this preset equal to PostGraphile's own.
import * as build from 'graphile-build';
import * as buildPg from 'graphile-build-pg';

/** Plugins run in the order of their first mention, which decides the order of a type's fields. */
const FIRST_PLUGINS = [
  [build.QueryQueryPlugin, buildPg.PgBasicsPlugin, buildPg.PgCodecsPlugin, buildPg.PgTypesPlugin],
  [buildPg.PgIntrospectionPlugin, buildPg.PgTablesPlugin],
  [build.AddNodeInterfaceToSuitableTypesPlugin, build.NodePlugin],
  [buildPg.PgAllRowsPlugin, buildPg.PgRowByUniquePlugin, buildPg.PgAttributesPlugin],
  [build.MutationPayloadQueryPlugin, buildPg.PgRelationsPlugin],
  [buildPg.PgMutationCreatePlugin, buildPg.PgMutationUpdateDeletePlugin],
  [buildPg.PgCustomTypeFieldPlugin, build.NodeAccessorPlugin],
  [buildPg.PgOrderAllAttributesPlugin, buildPg.PgOrderCustomFieldsPlugin],
  [buildPg.PgOrderByPrimaryKeyPlugin, buildPg.PgMutationPayloadEdgePlugin],
].flat();

export const amberPreset: GraphileConfig.Preset = {
  extends: [{ plugins: FIRST_PLUGINS }, build.defaultPreset, buildPg.defaultPreset],
  plugins: [build.SwallowErrorsPlugin],
};
