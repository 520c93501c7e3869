import type {
  GraphqlMutation,
  GraphqlParts,
  GraphqlSubscription,
  GraphqlTable,
} from '../../core/modules/declarations.ts';
import { camelCase, fieldNamesOf, flatNameOf, pascalCase, pluralOf } from './names.ts';
import { accessTo, type Table } from './table.ts';

const tableEvents: GraphqlSubscription = {
  // The table's own scope is checked once the table is known.
  access: { scope: 'any', inWorkspace: true },
  typeDefs: /* GraphQL */ `
    extend type Subscription {
      "The changes of one of the app's tables that you may see, in order."
      tableEvents(
        table: String!
        "The \`eventCursor\` of the last event seen, or 0 for the start. What came later is replayed first."
        after: Int
        "Only these, such as \`project.created\`."
        names: [String!]
      ): TableEvent
    }

    type TableEvent {
      "Such as \`project.created\`."
      name: String!
      "Its place among the table's events, from 1."
      eventCursor: Int!
      table: String!
      "The row as it was then. Only its \`id\` when it was deleted, or you may no longer see it."
      data: JSON!
    }
  `,
  eventType: 'TableEvent',
  streamArgument: 'table',
  isOfTables: true,
  rows: {},
};

function declarationOf(table: Table): GraphqlTable {
  const { singular, columns, relation, verbs } = table;
  const plural = pluralOf(singular);
  return {
    access: accessTo(table, 'read'),
    order: table.isShared ? 'PRIMARY_KEY_ASC' : 'CREATED_AT_DESC',
    nestedOrder: table.isShared ? undefined : 'CREATED_AT_ASC',
    ofApp: {
      name: table.name,
      type: pascalCase(singular),
      single: verbs.includes('get') ? camelCase(singular) : undefined,
      list: verbs.includes('list')
        ? camelCase(plural === singular ? `${singular}_list` : plural)
        : undefined,
      fields: fieldNamesOf(columns.map(({ name }) => name)),
      relation,
      readableRow: `row(${columns.map(({ quoted, mayRead }) => (mayRead ? `doomed.${quoted}` : 'null')).join(', ')})`,
    },
  };
}

function mutationsOf({ name, singular, table, verbs }: Table): [string, GraphqlMutation][] {
  const declared = `app.${table}`;
  const shapes: Partial<Record<string, Omit<GraphqlMutation, 'operation'>>> = {
    create: { wrap: camelCase(singular), returns: declared },
    update: { wrap: 'patch', returns: declared },
    delete: { removes: declared },
  };
  return verbs
    .filter((verb) => shapes[verb])
    .map((verb) => [
      camelCase(`${verb}_${singular}`),
      { ...shapes[verb], operation: `${name}_${verb}` },
    ]);
}

export function graphqlOf(tables: Table[]): Partial<GraphqlParts> {
  return {
    tables: Object.fromEntries(tables.map((table) => [`app.${table.table}`, declarationOf(table)])),
    mutations: Object.fromEntries(tables.flatMap(mutationsOf)),
    subscriptions: { tableEvents },
    nameInApp: flatNameOf,
  };
}
