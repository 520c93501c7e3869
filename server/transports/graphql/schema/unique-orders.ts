// PostGraphile breaks ties by the primary key, also where a parent's rows have none, such as a
// conversation's messages by number. This plugin leaves that tie-break out. It gains no speed, and stays
// because a cursor encodes its order: without it, the cursors that clients hold would be refused.
import type { PgCodecRelation, PgResource, PgSelectQueryBuilder, PgSelectStep } from '@dataplan/pg';
import { lambda, type Step } from 'grafast';

type Orders = string[] | null | undefined;

/** The columns that tell apart rows which agree in all of `fixed`. */
function tieBreakers({ uniques, codec }: PgResource, fixed: readonly string[]): string[] {
  return uniques.flatMap(({ attributes }) => {
    const free = attributes.filter((column) => !fixed.includes(column));
    return free.length === 1 ? free.filter((column) => codec.attributes?.[column]?.notNull) : [];
  });
}

const markUnique = (query: PgSelectQueryBuilder): void => query.setOrderIsUnique();

export const uniqueOrders: GraphileConfig.Plugin = {
  name: 'LvngUniqueOrders',
  schema: {
    hooks: {
      GraphQLObjectType_fields_field(field, { inflection }, { scope }) {
        const { plan } = field;
        const { isPgManyRelationConnectionField, pgRelationDetails } = scope;
        if (!isPgManyRelationConnectionField || !pgRelationDetails || !plan) return field;
        const { registry, codec: parent, relationName } = pgRelationDetails;
        const relation = registry.pgRelations[parent.name as string]?.[
          relationName
        ] as PgCodecRelation;
        const table = relation.remoteResource as PgResource;
        const codec = table.codec as Parameters<typeof inflection.orderByAttributeEnum>[0]['codec'];
        const names = tieBreakers(table, relation.remoteAttributes as string[]).flatMap(
          (attributeName) =>
            (['asc', 'desc'] as const).map((variant) =>
              inflection.orderByAttributeEnum({ codec, attributeName, variant }),
            ),
        );
        if (names.length === 0) return field;

        // One for the field, so that Grafast can tell two equal lists and fetch them once.
        const markFor = (orders: Orders): typeof markUnique | null =>
          orders?.some((order) => names.includes(order)) ? markUnique : null;
        return {
          ...field,
          plan($parent, args, info) {
            const $connection = plan($parent, args, info) as Step & {
              getSubplan: () => PgSelectStep;
            };
            $connection
              .getSubplan()
              .apply(lambda(args.getRaw('orderBy') as Step<Orders>, markFor, true));
            return $connection;
          },
        };
      },
    },
  },
};
