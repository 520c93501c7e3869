// Marks each field with what asking for it takes. The engine checks the marks before anything runs.
import { getNamedType, type GraphQLNamedType } from 'grafast/graphql';
import type { Access } from '../../../core/operations/access.ts';
import { settingsOf, type Tables } from './resources.ts';

/** What reading takes when no module declares the table. */
const UNLISTED: Access = { scope: 'read' };
const GENERATED_MUTATION: Access = { scope: 'write' };

function accessToType(
  tables: Tables,
  build: GraphileBuild.Build,
  type: GraphQLNamedType,
): Access | undefined {
  // A connection has its rows' codec too, so even a count needs the scope.
  const { pgCodec } = (build.scopeByType.get(type) ?? {}) as GraphileBuild.ScopeObject;
  return pgCodec?.attributes ? (settingsOf(tables, pgCodec)?.access ?? UNLISTED) : undefined;
}

export const guards = (tables: Tables): GraphileConfig.Plugin => ({
  name: 'LvngGuards',
  after: ['LvngPages'],
  schema: {
    hooks: {
      GraphQLObjectType_fields_field(field, build, { scope }) {
        const { lvng } = field.extensions ?? {};
        const written = scope.isMutationPayload && scope.pgTypeResource;
        const isWrittenRow =
          written && scope.fieldName === build.inflection.tableFieldName(written);
        if (lvng?.access || isWrittenRow) return field;

        const access = scope.isRootMutation
          ? GENERATED_MUTATION
          : (accessToType(tables, build, getNamedType(field.type)) ??
            (scope.isRootQuery && UNLISTED));
        if (!access) return field;
        return { ...field, extensions: { ...field.extensions, lvng: { ...lvng, access } } };
      },
    },
  },
});
