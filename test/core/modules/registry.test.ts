import { expect, test } from 'vitest';
import { z } from 'zod';
import type { Module } from '../../../server/core/modules/module.ts';
import { composeRegistry } from '../../../server/core/modules/registry.ts';
import { defineOperation } from '../../../server/core/operations/define.ts';

const operation = (name: string, more = {}) =>
  defineOperation({
    name,
    summary: name,
    method: 'POST',
    path: `/${name}`,
    access: { scope: 'read' },
    output: z.object({}),
    handler: () => ({}),
    ...more,
  });
const table = { access: { scope: 'read' } } as const;

test.each<[string, Partial<Module>, Partial<Module>?]>([
  ['name one', { name: 'one' }],
  ['scope notes', { scopes: ['notes'] }],
  [
    'operation a',
    { operations: [operation('a')] },
    { operations: [operation('a', { path: '/b' })] },
  ],
  [
    'route POST /notes/:id',
    { operations: [operation('a', { path: '/notes/:id' })] },
    { operations: [operation('b', { path: '/Notes/:noteId' })] },
  ],
  ['job send', { jobs: [{ name: 'send' } as never] }],
  ['cron task Looking', { cron: [{ name: 'Looking' } as never] }],
  ['action note.add', { actions: [{ name: 'note.add' }] }],
  ['event note.added', { events: { a: ['note.added'] } }, { events: { b: ['note.added'] } }],
  [
    'stream note',
    { streams: [{ names: ['note'], feature: 'a' }] },
    { streams: [{ names: ['memo', 'note'], feature: 'a' }] },
  ],
  ['limit group notes', { limits: { notes: 1 } }],
  ['counter total', { counters: [{ name: 'total', help: '', labelNames: [] }] }],
  ['GraphQL table notes', { graphql: { tables: { notes: table } } }],
  ['GraphQL mutation add', { graphql: { mutations: { add: { operation: 'a' } } } }],
])('two modules cannot both declare the %s', (what, first, second = first) => {
  expect(() =>
    composeRegistry([
      { name: 'one', ...first },
      { name: 'two', ...second },
    ]),
  ).toThrow(`The ${what} is declared by the module one, and again by`);
});

test.each<[string, Partial<Module>]>([
  ['scope notes:read', { operations: [operation('a', { access: { scope: 'notes:read' } })] }],
  ['limit group notes', { operations: [operation('a', { limit: 'notes' })] }],
  ['scope notes:read', { events: { notes: ['note.added'] } }],
  ['scope notes:read', { streams: [{ names: ['note'], feature: 'notes' }] }],
  ['scope notes:read', { graphql: { tables: { notes: { access: { scope: 'notes:read' } } } } }],
  ['operation a', { graphql: { mutations: { add: { operation: 'a' } } } }],
  ['operation a', { graphql: { queries: { notes: 'a' } } }],
])('a module cannot use the %s unless one declares it (%$)', (what, parts) => {
  expect(() => composeRegistry([{ name: 'one', ...parts }])).toThrow(
    `needs the ${what}, which no module declares`,
  );
});

test("a schema that lists scopes or events has a later module's too, and no module is changed", () => {
  const bodyFor = ({ scopes, events }) => z.enum([...scopes, ...Object.keys(events)]);
  const first = { name: 'first', operations: [operation('a', { bodyFor })] };
  const notes = { name: 'notes', scopes: ['notes'], events: { notes: ['note.added'] } };
  const accepts = (modules: Module[], name: string) =>
    composeRegistry(modules).operations[0].body.safeParse(name).success;
  for (const name of ['notes:write', 'note.added'])
    expect([accepts([first, notes], name), accepts([first], name)]).toEqual([true, false]);
});
