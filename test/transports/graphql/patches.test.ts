// Each patch of PostGraphile is given what a later version might make, and must throw.
import { buildSchema } from 'grafast/graphql';
import { makeSchema, defaultPreset } from 'graphile-build';
import { expect, test } from 'vitest';
import {
  fatalMisfits,
  Misfit,
  requireNamedPlugins,
} from '../../../server/transports/graphql/misfit.ts';
import { amberPreset } from '../../../server/transports/graphql/schema/amber-preset.ts';
import { nullOrders } from '../../../server/transports/graphql/schema/null-orders.ts';
import { requirePagedLists } from '../../../server/transports/graphql/schema/pages.ts';
import { alongside } from '../../../server/transports/graphql/statements.ts';

test.each([
  ['to disable', { disablePlugins: ['NodePlugin', 'Renamed'] }],
  ['to run after', { plugins: [{ name: 'LvngTried', after: ['NodePlugin', 'Renamed'] }] }],
  ['to run before', { plugins: [{ name: 'LvngTried', before: ['NodePlugin', 'Renamed'] }] }],
])('a plugin %s must exist', (_, preset) => {
  expect(() => requireNamedPlugins({ extends: [amberPreset], ...preset })).toThrow(
    'there is no plugin Renamed',
  );
});

test('every list must have a page size', () => {
  const schema = buildSchema(
    'type Query { rows: Rows } type Rows { pageInfo: PageInfo } scalar PageInfo',
  );
  expect(() => requirePagedLists(schema)).toThrow('the list Query.rows has no page size');
});

test('an order by a column with nulls must have a function to wrap', () => {
  const build = { inflection: { orderByAttributeEnum: () => 'NAME_ASC' } };
  const scope = { isPgRowSortEnum: true, pgCodec: { attributes: { name: {} } } };
  expect(() =>
    nullOrders.schema.hooks.GraphQLEnumType_values({ NAME_ASC: {} }, build, { scope }),
  ).toThrow('the order NAME_ASC has no function to wrap');
});

test.each([
  ['/* A comment. */ select 1', {}, 'a statement begins with "/*"'],
  ['select 1', { 0: 'first', name: 'second' }, 'a column is named "name"'],
])('%s must be understood', async (text, row, cause) => {
  await expect(alongside({ query: async () => [row] }, 1)({ text, values: [] })).rejects.toThrow(
    cause,
  );
});

test('a misfit ends the build, where PostGraphile would carry on', async () => {
  const failing = {
    name: 'Failing',
    schema: {
      hooks: {
        init: (value, build) =>
          build.recoverable(value, () => {
            throw new Misfit('tried');
          }),
      },
    },
  };
  const plugins = [...amberPreset.plugins, fatalMisfits, failing];
  await expect(makeSchema({ extends: [defaultPreset], plugins })).rejects.toThrow('tried');
});
