// Brings an app's tables, views and functions into the schema, under the names that its module gives them.
import type { PgCodec, PgEnumCodec } from '@dataplan/pg';
import type { Introspection } from 'graphile-build-pg/pg-introspection';
import type { GraphqlParts } from '../../../core/modules/declarations.ts';
import { settingsOf } from './resources.ts';

const isInApp = (object: { getNamespace: () => { nspname: string } | undefined }): boolean =>
  object.getNamespace()?.nspname === 'app';

function tagObjects({ tables, nameInApp = String }: GraphqlParts, found: Introspection): void {
  for (const relation of found.classes.filter(isInApp)) {
    const declared = tables[`app.${relation.relname}`]?.ofApp;
    relation.getTags().name ??= declared?.name ?? nameInApp(relation.relname);
    for (const column of relation.getAttributes()) {
      const name = declared?.fields[column.attname];
      if (name) column.getTags().name = name;
    }
  }
  for (const type of found.types.filter(isInApp)) {
    if (type.typtype !== 'c' && type.typcategory !== 'A')
      type.getTags().name ??= nameInApp(type.typname);
  }
  for (const routine of found.procs.filter(isInApp)) {
    const tags = routine.getTags();
    tags.name ??= nameInApp(routine.proname);
    if (routine.provolatile === 'v') tags.behavior ??= '+mutationField';
  }
}

/** PostGraphile passes spaces and other alphabets on into names, and the whole schema then fails. */
const inAscii = (name: string): string =>
  name
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .replace(/(?![a-z])\p{L}/giu, (letter) => `u${letter.codePointAt(0)?.toString(16)}`)
    .replace(/\W+/g, '_');

/** A label that is a valid name stays as it is. Others that would share a name get their place after it. */
function enumValueOf(
  label: string,
  { values }: PgEnumCodec,
  usual: (label: string) => string,
): string {
  const spell = (each: string): string => usual(each).replace(/^(true|false|null)$/, '_$1');
  const name = spell(label);
  const place = values.findIndex(({ value }) => value === label);
  const isShared = values.some(({ value }) => value !== label && spell(value) === name);
  return isShared && name !== label ? `${name}_${place + 1}` : name;
}

export const appSchema = (graphql: GraphqlParts): GraphileConfig.Plugin => {
  const declared = (codec: unknown) => settingsOf(graphql.tables, codec as PgCodec)?.ofApp;
  return {
    name: 'LvngAppSchema',
    after: ['LvngNames', 'PgTypesPlugin'],
    provides: ['smart-tags'],
    inflection: {
      replace: {
        tableType: (previous, _preset, codec) => declared(codec)?.type ?? previous?.(codec) ?? '',
        allRowsConnection: (previous, _preset, resource) =>
          declared(resource.codec)?.list ?? previous?.(resource) ?? '',
        coerceToGraphQLName: (previous, _preset, name) => previous?.(inAscii(name)) ?? name,
        enumValue: (previous, _preset, label, codec) =>
          enumValueOf(label, codec as PgEnumCodec, (each) => previous?.(each, codec) ?? each),
        attribute: (previous, _preset, details) =>
          declared(details.codec)?.fields[details.attributeName] ?? previous?.(details) ?? '',
      },
    },
    gather: {
      hooks: {
        pgIntrospection_introspection: (_info, { introspection }) =>
          tagObjects(graphql, introspection),
      },
    },
  };
};

/** A `user_ref` is a UUID, as every other id is. It would otherwise be a scalar of its own. */
export const referenceTypes: GraphileConfig.Plugin = {
  name: 'LvngReferenceTypes',
  before: ['PgCodecsPlugin'],
  schema: {
    hooks: {
      init(value, build) {
        for (const codec of Object.values(build.input.pgRegistry.pgCodecs)) {
          if (codec.domainOfCodec && codec.extensions?.pg?.schemaName === 'lvng_api')
            build.setGraphQLTypeForPgCodec(codec, ['input', 'output'], 'UUID');
        }
        return value;
      },
    },
  },
};
