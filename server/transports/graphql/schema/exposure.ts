// Which tables, columns and relations the schema has. Grants decide first; this only takes away.
import type { PgCodecWithAttributes, PgResource } from '@dataplan/pg';
import type { FieldArgs } from 'grafast';
import { GraphQLNonNull, type GraphQLInputType } from 'grafast/graphql';
import type { PgClass } from 'graphile-build-pg/pg-introspection';
import { declaredName, keyOf, settingsOf, tableNameOf, tableOf, type Tables } from './resources.ts';

/** A table with a grant and no policies would show every tenant's rows. */
function obeysPolicies({ relkind, relrowsecurity, reloptions }: PgClass): boolean {
  if (relkind === 'c') return true;
  if (relkind !== 'v') return relrowsecurity === true;
  return /security_invoker=(t|on|y|1)/i.test(String(reloptions));
}

function applySettings(tables: Tables, table: PgClass): void {
  const tags = table.getTags();
  const settings = tables[declaredName(table.getNamespace()?.nspname, table.relname)];
  if (!obeysPolicies(table) || settings?.isHidden) {
    tags.behavior = '-*';
    return;
  }
  const { hide = [], userColumn } = settings ?? {};
  const hidden = [
    ...table.getAttributes().filter(({ attname }) => hide.includes(attname)),
    ...table.getConstraints().filter(({ conname }) => hide.includes(conname)),
  ];
  for (const part of hidden) part.getTags().behavior = '-*';
  if (userColumn)
    tags.foreignKey = `(customer_id, ${userColumn}) references lvng.users (customer_id, id)`;
}

/** PostGraphile takes an order by the first column of any unique key to leave no ties, and would skip rows. */
function leadsLongerKey(table: PgResource | null, column: string): boolean {
  const keys = table?.uniques.filter(({ attributes }) => attributes[0] === column) ?? [];
  return keys.length > 0 && keys.every(({ attributes }) => attributes.length > 1);
}

function accessorOf(build: GraphileBuild.Build, table: PgResource) {
  const typeName = build.inflection.tableType(table.codec);
  const key = keyOf(table).map((attributeName) => ({
    column: attributeName,
    name: build.inflection.attribute({
      codec: table.codec as PgCodecWithAttributes,
      attributeName,
    }),
  }));
  const typeOf = (column: string): GraphQLInputType => {
    const codec = table.codec.attributes?.[column]?.codec;
    const type = codec && build.getGraphQLTypeByPgCodec(codec, 'input');
    return new GraphQLNonNull(type as GraphQLInputType);
  };
  return {
    description: `One \`${typeName}\`, or null when there is none that you can see.`,
    type: build.getOutputTypeByName(typeName),
    args: Object.fromEntries(key.map(({ column, name }) => [name, { type: typeOf(column) }])),
    plan: (_$root: unknown, args: FieldArgs) =>
      table
        .find(Object.fromEntries(key.map(({ column, name }) => [column, args.getRaw(name)])))
        .single(),
  };
}

export const exposure = (tables: Tables): GraphileConfig.Plugin => ({
  name: 'LvngExposure',
  before: ['PgFakeConstraintsPlugin'],
  provides: ['smart-tags'],
  gather: {
    hooks: {
      pgIntrospection_introspection(_info, { introspection }) {
        for (const table of introspection.classes) {
          if (['lvng', 'app'].includes(table.getNamespace()?.nspname ?? ''))
            applySettings(tables, table);
        }
      },
    },
  },
  schema: {
    entityBehavior: {
      pgResource: {
        override(behavior, resource) {
          const table = tableOf(resource as PgResource);
          const { isNested, ofApp } = tables[table ?? ''] ?? {};
          const isUnlisted = table === 'customers' || isNested || (ofApp && !ofApp.list);
          return isUnlisted ? [behavior, '-query:resource:connection'] : behavior;
        },
      },
      pgCodecRelation: {
        // Nearly every table points at these two, and a filter on its own list does the same.
        override(behavior, { isReferencee, isUnique, localCodec }) {
          const isHub = ['customers', 'users'].includes(tableNameOf(localCodec) ?? '');
          return isHub && isReferencee && !isUnique ? [behavior, '-*'] : behavior;
        },
      },
      pgCodecAttribute: {
        override(behavior, [codec, column], build) {
          const isUnsafe = leadsLongerKey(build.pgTableResource(codec, false), column);
          return isUnsafe || column === 'customer_id' ? [behavior, '-orderBy'] : behavior;
        },
      },
    },
    hooks: {
      // PostGraphile's own accessors, one for each unique key, would all ask for the customer's id.
      GraphQLObjectType_fields(fields, build, { scope, fieldWithHooks }) {
        if (!scope.isRootQuery) return fields;
        for (const table of Object.values(build.pgResources)) {
          const { isNested, ofApp } = settingsOf(tables, table.codec) ?? {};
          const isFindable =
            tableOf(table) &&
            !isNested &&
            (!ofApp || ofApp.single) &&
            table.uniques.some(({ isPrimary }) => isPrimary) &&
            build.behavior.pgResourceMatches(table, 'resource:select');
          if (!isFindable) continue;
          const fieldName = ofApp?.single ?? build.inflection.tableFieldName(table);
          const field = fieldWithHooks({ fieldName }, accessorOf(build, table));
          build.extend(fields, { [fieldName]: field }, `The accessor of ${table.name}`);
        }
        return fields;
      },
    },
  },
});
