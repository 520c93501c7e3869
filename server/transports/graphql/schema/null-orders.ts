// Left to itself, PostGraphile loses rows in a walk that is ordered by a column with nulls.
import { TYPES, type PgSelectQueryBuilder } from '@dataplan/pg';
import { sql } from 'pg-sql2';
import { Misfit } from '../misfit.ts';

// It decodes each value of the order into the cursor, also a null: a boolean throws, and a number becomes 0.
for (const codec of [TYPES.boolean, TYPES.int2, TYPES.int, TYPES.float4, TYPES.float]) {
  const decode = codec.fromPg.bind(codec);
  Object.assign(codec, { fromPg: (text: string | null) => (text === null ? null : decode(text)) });
}

type Apply = (query: PgSelectQueryBuilder) => void;

/** It also compares a null with a value the wrong way round. After this order, the two never meet. */
function nullsApart(column: string, direction: 'ASC' | 'DESC', thenByValue: Apply): Apply {
  return (query) => {
    const fragment = sql`(${query.alias}.${sql.identifier(column)} is null)`;
    query.orderBy({ fragment, codec: TYPES.boolean, direction, nullable: false });
    thenByValue(query);
  };
}

export const nullOrders: GraphileConfig.Plugin = {
  name: 'LvngNullOrders',
  after: ['PgOrderAllAttributesPlugin'],
  schema: {
    hooks: {
      GraphQLEnumType_values(values, { inflection }, { scope: { isPgRowSortEnum, pgCodec } }) {
        if (!isPgRowSortEnum || !pgCodec?.attributes) return values;
        const codec = pgCodec as Parameters<typeof inflection.orderByAttributeEnum>[0]['codec'];
        for (const [attributeName, attribute] of Object.entries(codec.attributes)) {
          if (attribute.notNull) continue;
          for (const variant of ['asc', 'desc'] as const) {
            const name = inflection.orderByAttributeEnum({ codec, attributeName, variant });
            if (!values[name]) continue;
            const order = values[name].extensions?.grafast as { apply?: Apply } | undefined;
            if (!order?.apply) throw new Misfit(`the order ${name} has no function to wrap`);
            const direction = variant === 'asc' ? 'ASC' : 'DESC';
            order.apply = nullsApart(attributeName, direction, order.apply);
          }
        }
        return values;
      },
    },
  },
};
