// Every list has a bounded size and a stable order.
import type { PgCodec } from '@dataplan/pg';
import { lambda, object, type ConnectionStep, type FieldArgs, type Step } from 'grafast';
import { getNamedType, isEnumType, isObjectType, type GraphQLSchema } from 'grafast/graphql';
import { MAX_PAGE_SIZE } from '../caps.ts';
import { pageOf, type ListArguments } from '../list-arguments.ts';
import { Misfit } from '../misfit.ts';
import { settingsOf, type Tables } from './resources.ts';

type Connection = ConnectionStep<unknown>;

function limitPage($connection: Connection, args: FieldArgs): void {
  // A function's list only goes forward, and so has no `last` or `before`.
  const sent = ['first', 'last', 'offset', 'before', 'after']
    .map((name) => [name, args.getRaw(name) as Step | undefined] as const)
    .filter(([, $value]) => $value);
  const $sent = object(Object.fromEntries(sent) as Record<string, Step>) as Step<ListArguments>;
  $connection.setFirst(lambda($sent, firstOf, true));
  if (sent.some(([name]) => name === 'last')) $connection.setLast(lambda($sent, lastOf, true));
}

// Named, so that Grafast can tell two equal lists and fetch them once.
const firstOf = (sent: ListArguments): number | null => pageOf(sent).first;
const lastOf = (sent: ListArguments): number | null => pageOf(sent).last;

export const pages = (tables: Tables): GraphileConfig.Plugin => ({
  name: 'LvngPages',
  after: ['PgFirstLastBeforeAfterArgsPlugin', 'PgConnectionArgOrderByDefaultValuePlugin'],
  schema: {
    hooks: {
      GraphQLObjectType_fields_field(field, _build, { scope }) {
        const { plan } = field;
        if (!scope.isPgFieldConnection || !plan) return field;
        return {
          ...field,
          extensions: { ...field.extensions, lvng: { isPaged: true } },
          plan($parent, args, info) {
            const $connection = plan($parent, args, info) as Connection;
            limitPage($connection, args);
            return $connection;
          },
        };
      },

      GraphQLObjectType_fields_field_args_arg(arg, _build, { scope, Self }) {
        if (!scope.isPgFieldConnection) return arg;
        if (scope.argName === 'first' || scope.argName === 'last') {
          const description = `The ${scope.argName} so many rows, at most ${MAX_PAGE_SIZE}.`;
          return { type: arg.type, description };
        }
        const orders = getNamedType(arg.type);
        if (scope.argName !== 'orderBy' || !isEnumType(orders)) return arg;
        const codec = scope.pgFieldResource?.codec as PgCodec | undefined;
        const { order, nestedOrder } = settingsOf(tables, codec) ?? {};
        const name = (Self.name === 'Query' ? order : (nestedOrder ?? order)) ?? 'CREATED_AT_ASC';
        const chosen = orders.getValue(name);
        return chosen ? { ...arg, defaultValue: [chosen.value] } : arg;
      },
    },
  },
});

/** A list of rows that the plugin did not recognise would have no limit. */
export function requirePagedLists(schema: GraphQLSchema): void {
  for (const type of Object.values(schema.getTypeMap()).filter(isObjectType)) {
    for (const { name, type: result, extensions } of Object.values(type.getFields())) {
      const list = getNamedType(result);
      const pageInfo = isObjectType(list) ? list.getFields().pageInfo : undefined;
      if (getNamedType(pageInfo?.type)?.name === 'PageInfo' && !extensions.lvng?.isPaged)
        throw new Misfit(`the list ${type.name}.${name} has no page size`);
    }
  }
}
