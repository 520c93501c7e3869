// The five operations of a table.
import { z } from 'zod';
import { isJsonObject } from '../../core/json.ts';
import { one, succeeded, uuid } from '../../core/operations/envelopes.ts';
import type { Verb } from '../api/definitions.ts';
import type { AppOperation, OperationContext } from '../code/operation.ts';
import { OWN_COLUMNS, type Column } from './catalog.ts';
import { gatherFilters } from './filters.ts';
import { listPagination, listQueryOf, listRows } from './list.ts';
import { pascalCase } from './names.ts';
import { deleteRow, getRow, insertRows, updateRow, type Versioned } from './rows.ts';
import { accessTo, type Table } from './table.ts';
import { schemaOf } from './values.ts';

export const MAX_ROWS_IN_POST = 1000;
const MAX_BODY_MEGABYTES = 4;

type Values = Record<string, unknown>;

/** A row that was read can be sent back: the columns that the server or Postgres sets are ignored. */
function bodyOf({ columns }: Table, verb: 'mayInsert' | 'mayUpdate'): z.ZodType {
  const isRequired = ({ isNullable, hasDefault }: Column): boolean =>
    verb === 'mayInsert' && !isNullable && !hasDefault;
  const fields = columns
    .filter((column) => column[verb])
    .map(
      (column) =>
        [
          column.name,
          isRequired(column) ? schemaOf(column, 'input') : schemaOf(column, 'input').optional(),
        ] as const,
    );
  const ignored = new Set([
    ...OWN_COLUMNS,
    ...columns.filter(({ isGenerated, mayRead }) => isGenerated && mayRead).map(({ name }) => name),
  ]);
  // With no prototype, a column named `constructor` is absent when it was not sent.
  const withoutIgnored = (body: unknown): unknown =>
    isJsonObject(body)
      ? Object.setPrototypeOf(
          Object.fromEntries(Object.entries(body).filter(([name]) => !ignored.has(name))),
          null,
        )
      : body;
  return z.preprocess(withoutIgnored, z.strictObject(Object.fromEntries(fields)));
}

/** A proxy that compresses may have made the tag a weak one. */
function versionsIn(ifMatch: string | undefined): string[] | undefined {
  if (ifMatch === undefined || ifMatch.trim() === '*') return undefined;
  return ifMatch.split(',').map((tag) => tag.trim().replace(/^W\/|"/g, ''));
}

const withoutVersion = ({ lvng_version: _version, ...row }: Versioned): Values => row;

function answer({ setHeader }: OperationContext, row: Versioned): { success: true; data: Values } {
  if (row.lvng_version) setHeader('ETag', `"${row.lvng_version}"`);
  return { success: true, data: withoutVersion(row) };
}

export function operationsOf(table: Table, limit: string): AppOperation[] {
  const [many, single] = [table.name, table.singular].map((name) =>
    name.replace(/^app_/, '').replaceAll('_', ' '),
  );
  const row = z
    .object(
      Object.fromEntries(table.readable.map((column) => [column.name, schemaOf(column, 'output')])),
    )
    .meta({ id: pascalCase(table.singular), description: table.description ?? undefined });
  const [reading, writing] = [
    { access: accessTo(table, 'read') },
    { access: accessTo(table, 'write'), maxBodyMegabytes: MAX_BODY_MEGABYTES },
  ];
  const path = `${table.path}/:id`;

  const operations: Record<Verb, () => Omit<AppOperation, 'name'>> = {
    list: () => ({
      ...reading,
      summary: `List ${many}`,
      description: [
        table.description,
        'Filter by a column with a value, or with gt, gte, lt, lte, ne, in or null.',
      ]
        .join(' ')
        .trim(),
      method: 'GET',
      path: table.path,
      query: listQueryOf(table),
      readQuery: gatherFilters,
      output: succeeded.extend({ data: z.array(row), pagination: listPagination }),
      handler: async ({ db, query }) => ({
        success: true,
        ...(await listRows(db, table, query as Parameters<typeof listRows>[2])),
      }),
    }),
    get: () => ({
      ...reading,
      summary: `Get one ${single}`,
      method: 'GET',
      path,
      hasTextId: table.key?.type !== 'uuid',
      output: one(row),
      handler: async (context) =>
        answer(context, await getRow(context.db, table, context.params.id ?? '')),
    }),
    create: () => ({
      ...writing,
      summary: `Create one ${single}`,
      description: table.description ?? undefined,
      method: 'POST',
      path: table.path,
      body: bodyOf(table, 'mayInsert'),
      maxListLength: MAX_ROWS_IN_POST,
      statuses: [201],
      output: one(row),
      async handler(context) {
        const rows = await insertRows(context.db, table, [context.body].flat() as Values[]);
        return Array.isArray(context.body)
          ? { success: true, data: rows.map(withoutVersion) }
          : answer(context, rows[0] ?? {});
      },
    }),
    update: () => ({
      ...writing,
      summary: `Change one ${single}`,
      description: 'What is not sent stays as it is.',
      method: 'PATCH',
      path,
      body: bodyOf(table, 'mayUpdate'),
      output: one(row),
      async handler(context) {
        const { db, params, body, header } = context;
        return answer(
          context,
          await updateRow(
            db,
            table,
            params.id ?? '',
            body as Values,
            versionsIn(header('If-Match')),
          ),
        );
      },
    }),
    delete: () => ({
      ...writing,
      summary: `Delete one ${single}`,
      method: 'DELETE',
      path,
      output: one(z.object({ id: uuid })),
      handler: async (context) =>
        answer(
          context,
          await deleteRow(
            context.db,
            table,
            context.params.id ?? '',
            versionsIn(context.header('If-Match')),
          ),
        ),
    }),
  };
  return table.verbs.map((verb) => ({
    name: `${table.name}_${verb}`,
    limit,
    ...operations[verb](),
  }));
}
