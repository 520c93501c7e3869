// Marks each field with what asking for it takes. The engine checks the marks before anything runs.
import { getNamedType, type GraphQLNamedType } from 'grafast/graphql';
import type { Access } from '../../../core/operations/access.ts';
import { UNLISTED } from '../tables.ts';
import { settingsOf } from './resources.ts';

const GENERATED_MUTATION: Access = { scope: 'write' };

function accessToType(build: GraphileBuild.Build, type: GraphQLNamedType): Access | undefined {
  // A connection has its rows' codec too, so even a count needs the scope.
  const { pgCodec } = (build.scopeByType.get(type) ?? {}) as GraphileBuild.ScopeObject;
  return pgCodec?.attributes ? (settingsOf(pgCodec)?.access ?? UNLISTED) : undefined;
}

export const guards: GraphileConfig.Plugin = {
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
          : (accessToType(build, getNamedType(field.type)) ?? (scope.isRootQuery && UNLISTED));
        if (!access) return field;
        return { ...field, extensions: { ...field.extensions, lvng: { ...lvng, access } } };
      },
    },
  },
};
