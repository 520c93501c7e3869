import { expect, test } from 'vitest';
import { fieldNamesOf, flatNameOf, isReserved } from '../../server/apps/tables/names.ts';
import { builtInNames } from './built-in-names.ts';

test('no built-in has a name that a table of an app could have', () => {
  expect(builtInNames().filter((name) => !isReserved(name))).toEqual([]);
});

test.each([
  ['time_entries', 'time_entries'],
  ['tasks', 'app_tasks'],
  ['customer', 'app_customer'],
  ['workflow_filters', 'app_workflow_filters'],
  ['Order Items', 'order_items'],
  ['2fa_codes', 'app_2fa_codes'],
  ['Café', 'cafe'],
  ['注文', 'u6ce8u6587'],
])('the table %s is %s in flat lists', (table, name) => {
  expect(flatNameOf(table)).toBe(name);
});

test('columns get distinct names in GraphQL', () => {
  expect(fieldNamesOf(['dueAt', 'due_at', '1st', 'not'])).toEqual({
    due_at: 'dueAt',
    dueAt: 'dueAt2',
    '1st': 'column1st',
    not: 'columnNot',
  });
});
