// The routes that are about an app's tables as a whole. The console and the client's `watch` use them.
import { z } from 'zod';
import { eventCursor } from '../../core/events/cursor.ts';
import { tableStreamId } from '../../core/events/logs.ts';
import { isAuthorized } from '../../core/operations/access.ts';
import { defineOperation, EventStream, type Operation } from '../../core/operations/define.ts';
import { one } from '../../core/operations/envelopes.ts';
import type { Column } from './catalog.ts';
import { operatorsOf, parameterOf } from './filters.ts';
import { accessTo, type Table } from './table.ts';
import { isComparable } from './values.ts';

const column = z.object({
  name: z.string(),
  description: z.string().nullable(),
  type: z
    .string()
    .describe(
      "Postgres's name for it, or for its items, such as `int4` or `timestamptz`. `enum` for an enum.",
    ),
  is_array: z.boolean(),
  values: z.array(z.string()).nullable().describe('Of an enum.'),
  max_length: z.int().nullable(),
  is_nullable: z.boolean(),
  has_default: z.boolean(),
  can_read: z.boolean(),
  can_create: z.boolean(),
  can_update: z.boolean(),
  can_order: z.boolean(),
  filter: z.string().describe("Its parameter in the table's list."),
  operators: z.array(z.string()).describe('Those that its filter takes, such as `eq` and `in`.'),
  references: z
    .object({ table: z.string(), column: z.string(), is_built_in: z.boolean() })
    .nullable()
    .describe('Built-in tables are such as `users` and `workspaces`.'),
});

const described = z
  .object({
    table: z.string(),
    name: z.string().describe('In operations and scopes.'),
    singular: z.string().describe('In events.'),
    description: z.string().nullable(),
    path: z.string(),
    key: z.string().nullable().describe('The column that names a row in a path.'),
    is_shared: z.boolean(),
    has_events: z.boolean(),
    search: z.array(z.string()),
    operations: z
      .array(z.enum(['list', 'get', 'create', 'update', 'delete']))
      .describe('Those that your scopes allow.'),
    columns: z.array(column),
  })
  .meta({ id: 'LvngTable' });

/** The `order` parameter gives these characters a meaning of its own. */
const CANNOT_BE_NAMED_IN_ORDER = /^[-+\s]|,|\s$/;

function describeColumn(each: Column): z.infer<typeof column> {
  const { name, description, values, references: target } = each;
  return {
    name,
    description,
    type: values ? 'enum' : each.type,
    is_array: each.isArray,
    values,
    max_length: each.maxLength,
    is_nullable: each.isNullable,
    has_default: each.hasDefault,
    can_read: each.mayRead,
    can_create: each.mayInsert,
    can_update: each.mayUpdate,
    can_order: each.mayRead && isComparable(each) && !CANNOT_BE_NAMED_IN_ORDER.test(name),
    filter: parameterOf(name),
    operators: each.mayRead ? operatorsOf(each) : [],
    references:
      target && target.schema !== 'app_private'
        ? { table: target.table, column: target.column, is_built_in: target.schema !== 'app' }
        : null,
  };
}

export function directoryOf(tables: Table[], limit: string): Operation[] {
  const list = defineOperation({
    name: 'lvng_tables_list',
    summary: "List the app's tables that you may read, with their columns",
    method: 'GET',
    path: '/api/v2/tables',
    access: { scope: 'any', inWorkspace: true },
    limit,
    output: one(z.array(described)),
    handler({ caller }) {
      const may = (table: Table, verb: 'read' | 'write'): boolean =>
        isAuthorized(caller, accessTo(table, verb), { writes: false });
      const data = tables
        .filter((table) => may(table, 'read'))
        .map((table) => ({
          table: table.table,
          name: table.name,
          singular: table.singular,
          description: table.description,
          path: table.path,
          key: table.key?.name ?? null,
          is_shared: table.isShared,
          has_events: table.events,
          search: table.search,
          operations: table.verbs.filter(
            (verb) => verb === 'list' || verb === 'get' || may(table, 'write'),
          ),
          columns: table.columns
            .filter((each) => each.mayRead || each.mayInsert || each.mayUpdate)
            .map(describeColumn),
        }));
      return { success: true, data };
    },
  });

  const watch = defineOperation({
    name: 'lvng_tables_watch',
    summary: "Follow the changes of one of the app's tables",
    description:
      'The first event, `ready`, has the current cursor as its id. Each later one has its row under `data`.',
    method: 'GET',
    path: '/api/v2/tables/:table/events',
    access: { scope: 'any', inWorkspace: true },
    limit,
    query: z.object({ after: eventCursor.optional() }),
    streams: true,
    output: z.string(),
    handler: ({ caller, services, params, query }) =>
      Promise.resolve(
        new EventStream({
          streamId: tableStreamId(services.registry.tables, caller, params.table),
          after: query.after,
          isOfTable: true,
          hasEnded: false,
          isShown: () => true,
        }),
      ),
  });
  return [list, watch];
}
