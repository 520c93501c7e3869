import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { loadApp } from '../../server/apps/config/load.ts';
import { prepareFromSources } from '../../server/apps/prepare.ts';
import { databaseForFile } from '../support/database.ts';
import { runLvng } from '../support/process.ts';
import { configOf, edit, generate, newFolder, tableOf, type AppFiles } from './folders.ts';

const NOTES = { 'db/1-notes.sql': tableOf('notes', 'body text, secret text') };

describe('a mistake names its file, its cause and its fix, and changes nothing', async () => {
  const database = await databaseForFile();
  const attempt = async (files: AppFiles) =>
    prepareFromSources(database.url, await loadApp(newFolder({ ...NOTES, ...files })), {
      mayRebuild: false,
    });
  const route = (more: string) =>
    `defineOperation({ name: 'notes_x', summary: 'X', method: 'POST', path: '/api/app/x', access: { scope: 'write' }, handler() {}, ${more} })`;

  test.each([
    ['db/2.sql', '-- ü\n\ncreate tabel app.x ();', /^db\/2.sql:3: syntax error at or near "tabel"/],
    ['db/2.sql', 'create table app.x (\n  a txet\n);', /^db\/2.sql:2: type "txet" does not exist/],
    [
      'db/2.sql',
      '\ncreate table app.x (a text);',
      /^db\/2.sql:2: app.x is neither .* lvng_api.tenant_table\('app.x'\)/,
    ],
    [
      'db/2.sql',
      'create table x (a text);',
      /^db\/2.sql:1: Write the schema before the name: app.x/,
    ],
    ['db/2.sql', 'create table public.x (a text);', /outside the app's schemas/],
    [
      'db/2.sql',
      tableOf('x', 'id serial primary key'),
      /^db\/2.sql:2: app.x.id is of type integer, and must be uuid.*next_number/,
    ],
    [
      'db/2.sql',
      'alter table lvng.messages add mood text;',
      /^db\/2.sql:1: lvng.messages is built in.*a table of your own/,
    ],
    [
      'db/2.sql',
      'alter table app.notes no force row level security;',
      /^db\/1-notes.sql:1: Row-level security is not forced/,
    ],
    ['db/2.sql', 'create policy p on app.notes using (true);', /belongs in policies\/notes.sql/],
    [
      'policies/notes.sql',
      'create policy p on app.notes using (auth.uid() is not null);',
      /^policies\/notes.sql:1: auth.uid\(\).*lvng_api.user_id\(\)/,
    ],
    [
      'policies/notes.sql',
      'create policy p on app.notes to authenticated using (true);',
      /lvng_request, and never as authenticated/,
    ],
    [
      'lvng.config.ts',
      configOf("{ jobs: [{ name: 'x', schedule: '', run() {} }] }"),
      /jobs\[x\].schedule is not a known field. The fields are: .*cron/,
    ],
    [
      'lvng.config.ts',
      configOf(`{ operations: [${route("access: { scope: 'note:write' }")}] }`),
      /scope note:write.*scopes for: notes\./,
    ],
    ['db/2.sql', 'select 1;\n\0select 2;', /^db\/2.sql:2: SQL cannot hold U\+0000/],
    ['db/2.sql', 'commit;', /one transaction already/],
    ['db/2.sql', tableOf('note', 'a text'), /would share a name/],
    [
      'functions/f.sql',
      'create view app.v as select body from app.notes;',
      /^functions\/f.sql:1: The view app.v reads as its owner.*security_invoker/,
    ],
    [
      'functions/f.sql',
      'create function app.f() returns int language sql security definer return 1;',
      /^functions\/f.sql:1: Requests can call app.f.*allowDefiner/,
    ],
    [
      'functions/f.sql',
      'create trigger t after insert on lvng.messages execute function app.f();',
      /lvng.messages is built in.*defineJob/,
    ],
    ['functions/f.sql', 'create table app.x ();', /Move this statement to a new file in db\//],
    [
      'policies/messages.sql',
      'create policy p on lvng.messages using (true);',
      /^policies\/messages.sql:1: lvng.messages is built in/,
    ],
    [
      'policies/notes.sql',
      'revoke select (secret) on app.notes from lvng_request;',
      /Revoking a column has no effect/,
    ],
    ['policies/notes.sql', 'grant all on app.notes to lvng_request;', /may truncate app.notes/],
    [
      'policies/notes.sql',
      'grant select on app.notes to nobody_here;',
      /Requests run as the role lvng_request/,
    ],
    [
      'lvng.config.ts',
      'export const x = 1;',
      /^lvng.config.ts: it has no app as its default export/,
    ],
    ['lvng.config.ts', '\nconst x = ;', /^lvng.config.ts:2: /],
    ['lvng.config.ts', '\n\nthrow new Error("Boom");', /^lvng.config.ts:3: Boom/],
    ['lvng.config.ts', "\nimport './missing.ts';", /^lvng.config.ts:2: Cannot find module/],
    ['lvng.config.ts', configOf('{ hooks: [] }'), /^lvng.config.ts: hooks is not a known field/],
    [
      'lvng.config.ts',
      configOf("{ resources: [defineResource('nots')] }"),
      /names no table of schema app. The tables are: notes/,
    ],
    [
      'lvng.config.ts',
      configOf("{ resources: [defineResource('notes', { search: ['text'] })] }"),
      /has text under search.*It has: body/,
    ],
    [
      'lvng.config.ts',
      configOf(`{ operations: [${route("path: '/x'")}] }`),
      /operations\[notes_x\].path must be under \/api\/app\//,
    ],
    [
      'lvng.config.ts',
      configOf(`{ operations: [${route("name: 'notes_list'")}] }`),
      /The operation notes_list is declared by the module app.notes, and again/,
    ],
    [
      'lvng.config.ts',
      configOf(`{ operations: [${route("path: '/api/app/notes'")}] }`),
      /The route POST \/api\/app\/notes is declared/,
    ],
    [
      'lvng.config.ts',
      configOf(`{ operations: [${route("access: { scope: 'nots:read' }")}] }`),
      /needs the scope nots:read/,
    ],
    [
      'lvng.config.ts',
      configOf("{ jobs: [defineJob({ name: 'j', on: 'notes.created', run() {} })] }"),
      /no such event. The app's own are: note.created/,
    ],
    [
      'lvng.config.ts',
      configOf("{ jobs: [defineJob({ name: 'j', cron: 'nightly', run() {} })] }"),
      /jobs\[j\].cron must be like/,
    ],
  ])('%s: %s', async (file, text, message) => {
    await expect(attempt({ [file]: text })).rejects.toThrow(message);
    expect(
      await database.query(
        "select from pg_namespace where nspname = 'app' union all select from lvng_private.app_migrations",
      ),
    ).toEqual([]);
  });
});

test('an app may allow a definer function by name, and import its files as a bundler would', async () => {
  const folder = newFolder({
    'package.json': '{ "type": "commonjs" }',
    'functions/f.sql':
      'create function app.f() returns int language sql security definer return 1;',
    'src/a.ts': "export { name } from './b.js';",
    'src/b.ts': "export const name: string = 'app.f';",
    'lvng.config.ts': configOf('{ allowDefiner: [name] }', "import { name } from './src/a';"),
  });
  expect(await generate(folder)).toContain('generated/schema.graphql');
});

test('a file in another encoding, or with other line ends, is no change, and an edit of db/ is refused', async () => {
  const text = `-- Größe\n${NOTES['db/1-notes.sql']}`;
  const folder = newFolder({ 'db/1-notes.sql': text });
  expect((await generate(folder))[0]).toMatch(/^migrations\/\d{14}_schema.sql$/);
  edit(folder, {
    'db/1-notes.sql': Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}\r\n`, 'utf16le'),
  });
  expect(await generate(folder)).toEqual([]);
  edit(folder, { 'db/1-notes.sql': text.replace('secret', 'other') });
  await expect(generate(folder)).rejects.toThrow(
    /^db\/1-notes.sql:2: This file is in a migration already/,
  );
});

test('lvng generate needs no server, and --check exits with 1 while something is pending', async () => {
  const folder = newFolder(NOTES);
  expect(await runLvng(['generate', '--check', '--app', folder])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('a migration for db/1-notes.sql'),
  });
  expect(readdirSync(folder)).not.toContain('migrations');
  expect(await runLvng(['generate', 'First notes'], { cwd: folder })).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/_first_notes.sql/),
  });
  expect(readFileSync(path.join(folder, 'generated/schema.graphql'), 'utf8')).toContain(
    'createNote(',
  );
  expect(await generate(folder)).toEqual([]);
});
