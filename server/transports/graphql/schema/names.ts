// Names for relations whose foreign keys carry the tenant, so that a new table needs no tags.
import {
  PgSimplifyInflectionPlugin,
  PgSimplifyInflectionPreset,
} from '@graphile/simplify-inflection';
import type { PgCodec, PgCodecRelation } from '@dataplan/pg';
import { TENANT_COLUMN } from './resources.ts';

type Details = GraphileBuild.PgRelationsPluginRelationDetails;
type Inflection = GraphileBuild.Inflection;

const relationOf = ({ registry, codec, relationName }: Details): PgCodecRelation =>
  registry.pgRelations[(codec as PgCodec).name]?.[relationName] as PgCodecRelation;

/** In (customer_id, conversation_id, parent_message_id), the last says what is meant. */
function tellingColumn(columns: readonly string[]): string {
  const own = columns.filter((column) => column !== TENANT_COLUMN);
  return own.findLast((column) => column.endsWith('_id')) ?? own.at(-1) ?? TENANT_COLUMN;
}

/** A column keeps its name, and a relation that would have the same one makes way. */
function besideColumns(inflection: Inflection, { codec }: Details, name: string): string {
  const isTaken = Object.keys(codec.attributes).some(
    (attributeName) => inflection.attribute({ codec, attributeName }) === name,
  );
  return inflection.coerceToGraphQLName(isTaken ? `${name}Related` : name);
}

/** `conversation.members`, `workflowRun.steps`, `message.childMessages`, `team.gamesByWinner`. */
function backwardName(
  inflection: Inflection,
  details: Details,
  inNumber: (name: string) => string,
): string {
  const { remoteAttributes, remoteResource } = relationOf(details);
  const own = inflection.camelCase(inflection.tableType(details.codec));
  const other = inflection.camelCase(inNumber(inflection.tableType(remoteResource.codec)));
  const role = inflection.camelCase(tellingColumn(remoteAttributes).replace(/_id$/, ''));

  if (/^parent($|[A-Z])/.test(role)) return inflection.camelCase(`child-${other}`);
  if (role !== own && !own.endsWith(inflection.upperCamelCase(role)))
    return inflection.camelCase(`${other}-by-${role}`);
  const family = role === own ? own : own.slice(0, -role.length);
  const short = inflection.camelCase(other.replace(new RegExp(`^(${own}|${family})(?=[A-Z])`), ''));
  const columns = Object.keys(details.codec.attributes);
  return columns.some((column) => inflection.camelCase(column) === short) ? other : short;
}

const relationNames: GraphileConfig.Plugin = {
  name: 'LvngNames',
  after: ['PgSimplifyInflectionPlugin'],
  inflection: {
    replace: {
      // There is no Node interface, so `id` need not make way as `rowId`.
      _attributeName(previous, _preset, details) {
        return previous?.({ ...details, skipRowId: true }) ?? details.attributeName;
      },
      // It would make "basis" of "bases".
      singularize(previous, _preset, name) {
        return /bases?$/i.test(name) ? name.replace(/s$/, '') : (previous?.(name) ?? name);
      },
      /** `message.parentMessage`, `conversation.createdByUser`. */
      singleRelation(_previous, _preset, details) {
        const { localAttributes, remoteResource, extensions } = relationOf(details);
        const tag = extensions?.tags?.fieldName;
        if (typeof tag === 'string') return tag;
        const column = tellingColumn(localAttributes);
        const other = this.tableType(remoteResource.codec);
        const name = /._id$/.test(column) ? column.slice(0, -3) : `${column}-${other}`;
        return besideColumns(this, details, this.coerceToGraphQLName(this.camelCase(name)));
      },
      singleRelationBackwards(_previous, _preset, details) {
        const tag = relationOf(details).extensions?.tags?.foreignFieldName;
        if (typeof tag === 'string') return tag;
        return besideColumns(
          this,
          details,
          backwardName(this, details, (name) => name),
        );
      },
      _manyRelation(_previous, _preset, details) {
        const tag = relationOf(details).extensions?.tags?.foreignFieldName;
        if (typeof tag === 'string') return tag;
        return besideColumns(
          this,
          details,
          backwardName(this, details, (name) => this.pluralize(name)),
        );
      },
    },
  },
};

// Otherwise it warns of each inflector whose plugin is left out.
const simplifiedNames: GraphileConfig.Plugin = {
  ...PgSimplifyInflectionPlugin,
  inflection: {
    ...PgSimplifyInflectionPlugin.inflection,
    ignoreReplaceIfNotExists: ['deletedNodeId', 'nodeById', 'rowByUnique'],
  },
};

export const names: GraphileConfig.Preset = {
  ...PgSimplifyInflectionPreset,
  plugins: [simplifiedNames, relationNames],
};
