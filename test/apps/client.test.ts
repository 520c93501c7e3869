import { readFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { LvngClient } from '../../sdk/index.ts';
import { databaseProxy } from '../support/database-proxy.ts';
import { newColleague, newKey, newOwner, nowInSeconds, signToken } from '../support/people.ts';
import { eventually } from '../support/process.ts';
import { serverForFile } from '../support/server.ts';
import { AGENCY } from './agency.ts';
import { edit, fromSources, generate, newFolder, tableOf } from './folders.ts';
import { linkPackages, typecheck } from './project.ts';

// The client's own code uses each of these names for something else.
const AWKWARD = ['records', 'items', 'responses', 'promises', 'routes', 'inputs', 'maps'];
const folder = newFolder({
  ...AGENCY,
  'db/3-awkward.sql': AWKWARD.map((name) => tableOf(name, 'title text')).join(''),
});
const [server] = await Promise.all([serverForFile(fromSources(folder)), generate(folder)]);
edit(folder, { 'package.json': '{"type": "module"}' });
const { createClient, LvngError } = await import(path.join(folder, 'generated/client.ts'));

const clientOf = (person, options = {}) =>
  createClient({ url: server.url, token: person.token ?? person.secret, ...options });

const PROGRAM = `
  import { createClient, type Item, type LvngRow, type Project, type Record as Entry } from './generated/client.ts';

  const client = createClient({ url: 'http://127.0.0.1:3000' });
  const one: Project = (await client.call('projects_create', { code: 'A', stage: 'active' })).data;
  const many: Project[] = (await client.call('projects_create', [{ code: 'B' }])).data;
  const number: string = one.number;
  const item: Item = (await client.call('items_get', { id: one.id })).data;
  const entry: Entry = (await client.call('records_get', { id: one.id })).data;
  const { data: sample } = await client.call('samples_create', { big: 1, exact: '1.5', stages: ['lead'], doc: { a: 1 } });
  const tags: string[] | null = sample.tags;
  await client.call('api_keys_create', { name: 'Key', scopes: ['projects:read'] });
  for await (const { hours } of client.list('time_entries_list', { hours: { gte: 2 } })) hours.trim();
  const rows: LvngRow<'notes'>[] = client.watch('notes', { body: 'x' }).getSnapshot().rows;
  console.log(many, number, item.title, entry.title, tags, rows[0]?.body);

  // @ts-expect-error: the code is required
  await client.call('projects_create', { name: 'A' });
  // @ts-expect-error: there is no such stage
  await client.call('projects_update', { id: one.id, stage: 'lost' });
  // @ts-expect-error: the column is not granted
  (await client.call('notes_get', { id: one.id })).data.secret;
  // @ts-expect-error: the table has no events
  client.watch('samples');
  // @ts-expect-error: there is no such column
  client.watch('projects', { cod: 'A' });`;

test("it imports nothing, and has the app's types in a browser and in Node.js", async () => {
  expect(readFileSync(path.join(folder, 'generated/client.ts'), 'utf8')).not.toMatch(/^import /m);
  linkPackages(folder);
  edit(folder, { 'program.ts': PROGRAM });
  const strictly = `--strict --noEmit --noUnusedLocals --noUncheckedIndexedAccess --erasableSyntaxOnly
    --verbatimModuleSyntax --allowImportingTsExtensions --skipLibCheck --module nodenext --target es2022 program.ts`;
  for (const place of ['--lib es2022,dom', '--lib es2022 --types node'])
    await typecheck(folder, ...`${place} ${strictly}`.split(/\s+/));
});

test('a call sends filters and lists of rows, and a list is walked', async () => {
  const client = clientOf(await newOwner(server));
  const tasks = [1, 2, 3, 4].map((order) => ({ title: `a,${order}`, order }));
  await client.call('app_tasks_create', tasks);
  expect((await client.call('items_create', [])).data).toEqual([]);
  const filter = { _order: { gt: 1 }, title: { in: ['a,1', 'a,2', 'a,4'] } };
  const found = await Array.fromAsync(
    client.list('app_tasks_list', { ...filter, order: 'order', limit: 1 }),
  );
  expect(found).toMatchObject([{ order: 2 }, { order: 4 }]);
});

test('an unknown operation or table is an LvngError that names the fix', async () => {
  const client = clientOf(await newOwner(server));
  const unknown = { name: 'LvngError', code: 'UNKNOWN_OPERATION' };
  await expect(client.call('constructor')).rejects.toMatchObject(unknown);
  expect(() => client.watch('samples')).toThrow(LvngError);
  await expect(new LvngClient({ url: server.url }).call('projects_list')).rejects.toThrow(
    /no operation named projects_list.*generated\/client\.ts/,
  );
});

describe('watch', () => {
  function watching(client, table: string, filter?: object) {
    const list = client.watch(table, filter);
    onTestFinished(list.subscribe(() => {}));
    const expectState = (state: object) =>
      eventually(() => expect(list.getSnapshot()).toMatchObject(state));
    return { expectState, expectRows: (rows: object[]) => expectState({ status: 'live', rows }) };
  }

  function counting() {
    const paths: string[] = [];
    const counted = (url, init) => (paths.push(new URL(url).pathname), fetch(url, init));
    return { fetch: counted, countOf: (end) => paths.filter((each) => each.endsWith(end)).length };
  }

  test("keeps a filter, an order and a limit true under a colleague's changes", async () => {
    const owner = await newOwner(server);
    const colleague = clientOf(await newColleague(owner));
    const create = async (code) => (await colleague.call('projects_create', { code })).data;
    const [b, c] = [await create('B'), await create('C')];
    const list = watching(clientOf(owner), 'projects', { open: true, order: 'code', limit: 2 });
    await list.expectState({ rows: [b, c], hasMore: false });

    const a = await create('A');
    await list.expectState({ rows: [a, b], hasMore: true });
    await colleague.call('projects_update', { id: a.id, code: 'BB' });
    await list.expectRows([b, { code: 'BB' }]);
    await colleague.call('projects_update', { id: b.id, open: false });
    await list.expectRows([{ code: 'BB' }, c]);
    await colleague.call('projects_delete', { id: c.id });
    await list.expectRows([{ code: 'BB' }]);
  });

  test('drops a row that its reader may no longer see', async () => {
    const author = await newOwner(server);
    const list = watching(clientOf(await newColleague(author)), 'notes');
    const writer = clientOf(author);
    const { data } = await writer.call('notes_create', { body: 'For all', is_shared: true });
    await list.expectRows([data]);
    await writer.call('notes_update', { id: data.id, is_shared: false });
    await list.expectRows([]);
  });

  test('holds more rows than a page, and shares one connection and few reads among many changes', async () => {
    const owner = await newOwner(server);
    const { fetch, countOf } = counting();
    const client = clientOf(owner, { fetch });
    const lists = [250, 5].map((limit) => watching(client, 'tasks', { limit, order: 'order' }));
    await Promise.all(lists.map((list) => list.expectRows([])));
    const tasks = Array.from({ length: 300 }, (_, order) => ({ title: 'x', order }));
    await clientOf(owner).call('app_tasks_create', tasks);
    await lists[0].expectState({ rows: tasks.slice(0, 250), hasMore: true });
    await lists[1].expectRows(tasks.slice(0, 5));
    expect(countOf('/events')).toBe(1);
    expect(countOf('/tasks')).toBeLessThan(30);
  });

  test('says that it is offline, and then shows what it missed', async () => {
    const owner = await newOwner(server);
    const [network, direct] = [await databaseProxy(server.url), clientOf(owner)];
    const { data } = await direct.call('projects_create', [{ code: 'A' }, { code: 'B' }]);
    const list = watching(clientOf(owner, { url: network.url }), 'projects', { order: 'code' });
    await list.expectRows(data);

    network.cut();
    await list.expectState({ status: 'offline', rows: data });
    await direct.call('projects_delete', { id: data[0].id });
    await direct.call('projects_update', { id: data[1].id, name: 'Renamed' });
    await direct.call('projects_create', { code: 'C' });
    network.restore();
    await list.expectRows([{ name: 'Renamed' }, { code: 'C' }]);
  });

  test('goes on with the next token when one expires', async () => {
    const owner = await newOwner(server);
    const { fetch, countOf } = counting();
    const token = () => signToken({ sub: owner.id, exp: nowInSeconds() + 2 });
    const list = watching(clientOf(owner, { token, fetch }), 'projects');
    await eventually(() => expect(countOf('/events')).toBeGreaterThan(1));
    await list.expectRows([await owner.create('~/api/app/projects', { code: 'A' })]);
  });

  test('fails, and keeps no row, when its key is revoked or its filter is refused', async () => {
    const owner = await newOwner(server);
    const project = await owner.create('~/api/app/projects', { code: 'A' });
    const key = await newKey(owner);
    const list = watching(clientOf(key), 'projects');
    await list.expectRows([project]);
    await owner.delete(`/api-keys/${key.id}`);
    await list.expectState({ status: 'failed', rows: [], error: { status: 401 } });

    await expect(
      Array.fromAsync(clientOf(owner).watch('projects', { order: 'nothing' })),
    ).rejects.toMatchObject({ status: 400 });
  });
});
