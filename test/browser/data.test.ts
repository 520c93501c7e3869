import type { Page } from 'playwright-core';
import { expect, test } from 'vitest';
import { AGENCY } from '../apps/agency.ts';
import { configOf, generate, newFolder, tableOf } from '../apps/folders.ts';
import { eventually } from '../support/process.ts';
import { newWorkflow } from '../support/workflows.ts';
import { consoleForFile, fill, follow, inspect, press, see, seeNo } from './browser.ts';

const range = (length: number) => Array.from({ length }, (_, index) => index + 1);

const app = newFolder({
  ...AGENCY,
  'db/3-odd.sql': tableOf(
    'oddities',
    `"full name" text not null, "order" integer, "constructor" text, "row" text, "elements" text, "a.b" integer,
     ${range(44)
       .map((number) => `c${number} text`)
       .join()}`,
  ),
  'db/3-pins.sql': tableOf(
    'pins',
    'task_id uuid references app.tasks, country text references app.countries',
  ),
  'db/4-many.sql': range(9)
    .map((number) =>
      tableOf(`step${number}_items`, 'title text, task_id uuid references app.tasks'),
    )
    .join(''),
  'lvng.config.ts': configOf(`{
    resources: [
      defineResource('projects', { search: ['code', 'name'] }),
      defineResource('samples', { events: false }),
      defineResource('boards', { operations: ['list', 'create'] }),
    ],
    scopes: ['reports'],
  }`),
});
await generate(app);
const { newPerson } = await consoleForFile({}, { app, timezoneId: 'America/New_York' });

const [PROJECTS, ENTRIES, NOTES] = ['projects', 'time_entries', 'notes'].map(
  (table) => `~/api/app/${table}`,
);

const firstCells = (page: Page) => page.locator('tbody td:first-child').allInnerTexts();
const seeRows = (page: Page, cells: unknown[]) =>
  eventually(async () => expect(await firstCells(page)).toEqual(cells));
const field = (page: Page, label: string) =>
  page.getByRole('dialog').getByLabel(label, { exact: true });
const buttonsIn = (page: Page) => page.locator('main header').getByRole('button').allInnerTexts();

/** The text that a screen reader gives with the field. */
const seeAtField = (page: Page, label: string, text: string) =>
  eventually(async () => {
    const id = await field(page, label).getAttribute('aria-describedby');
    expect(await page.locator(`[id="${id}"]`).allInnerTexts()).toEqual([
      expect.stringContaining(text),
    ]);
  });

async function addFilter(page: Page, values: Record<string, string>) {
  await press(page, 'Filter');
  await fill(page, values);
  await press(page, 'Apply');
  await page.getByRole('dialog').waitFor({ state: 'detached' });
}

/** Presses Save, and gives the request that it sent. */
async function save(page: Page) {
  const sent = page.waitForRequest(
    (request) => request.method() !== 'GET' && request.url().includes('/api/app/'),
  );
  await press(page, 'Save');
  return sent;
}
const saved = (page: Page) => page.getByRole('dialog').waitFor({ state: 'detached' });

/** The browser logs each refusal as an error. */
const expectRefusals = (page: Page & { errors: string[] }, statuses: number[]) =>
  expect(page.errors.splice(0).map((error) => Number(/status of (\d+)/.exec(error)?.[1]))).toEqual(
    statuses,
  );

test('thousands of rows are paged, sorted, searched and filtered, and the address keeps it all', async () => {
  const ana = await newPerson('Ana');
  const { page } = ana;
  const projects = range(2100).map((number) => ({
    code: `P${String(number).padStart(4, '0')}`,
    name: number % 700 === 0 ? `Harbour 100%41 & <b>${number}</b>` : `Project ${number}`,
    stage: ['lead', 'active', 'done'][number % 3],
    country: number % 2 ? 'de' : null,
  }));
  for (const start of [0, 1000, 2000])
    await ana.create(PROJECTS, projects.slice(start, start + 1000));
  const codes = (numbers: number[]) => numbers.map((number) => projects[number - 1].code);

  await follow(page, 'Data');
  await inspect(page, 'data-tables');
  await fill(page, { 'Find a table': 'proj' });
  await seeNo(page, 'time_entries');
  const requests: string[] = [];
  page.on('request', (request) => requests.push(request.url()));
  await follow(page, 'projects');
  await see(page, '1–50 of many');
  await see(page, 'Germany');
  expect(requests.filter((url) => url.includes('/api/app/countries'))).toHaveLength(1);

  await press(page, 'code');
  await seeRows(page, codes(range(50)));
  await press(page, 'Next page');
  await seeRows(page, codes(range(100).slice(50)));
  await addFilter(page, { Column: 'stage', Condition: 'is not', Value: 'lead' });
  await see(page, '1–50 of 1,400');
  await inspect(page, 'data-list');
  await fill(page, { 'Search code, name': 'harb' });
  await seeRows(page, codes([700, 1400]));
  await addFilter(page, { Column: 'country', Condition: 'is null' });
  await addFilter(page, { Column: 'name', Condition: 'is', Value: projects[1399].name });
  await seeRows(page, codes([1400]));

  await follow(page, 'P1400');
  await page.reload();
  await page.getByRole('heading', { name: projects[1399].name }).waitFor();
  await follow(page, 'projects');
  await seeRows(page, codes([1400]));
  await press(page, 'Remove the filter name is');
  await press(page, 'code');
  await seeRows(page, codes([1400, 700]));
  await addFilter(page, { Column: 'number', Condition: 'is less than', Value: '0' });
  await follow(page, 'Show all rows');
  await see(page, '1–50 of many');
  expect(await page.getByRole('searchbox').inputValue()).toBe('');

  await press(page, 'Filter');
  await fill(page, { Column: 'number', Condition: 'is one of' });
  for (const [index, value] of ['7', 'seven'].entries()) {
    await press(page, 'Add to the list');
    await fill(page, { [`the list: item ${index + 1}`]: value });
  }
  await press(page, 'Apply');
  await seeAtField(page, 'the list: item 2', 'must be a whole number');
  expectRefusals(page, [400]);
  await inspect(page, 'data-filter');
  await fill(page, { 'the list: item 2': '9' });
  await press(page, 'Apply');
  await see(page, '1–2 of 2');
});

test('each type is written exactly, and an edit sends only what changed', async () => {
  const bo = await newPerson('Bo');
  const { page } = bo;
  await page.goto('/data/samples');
  await press(page, 'New sample');
  expect(await field(page, 'twice').count()).toBe(0);
  await fill(page, {
    big: '9007199254740993',
    exact: '0.1000000000000000000000001',
    small: '70000',
    ratio: '1.5',
    day: '2026-01-31',
    at: '2026-07-01T09:30',
    doc: '{"a": [1',
    address: '10.0.0.1',
  });
  await page.getByLabel('bytes: from a file').setInputFiles({
    name: 'a.bin',
    mimeType: 'application/pdf',
    buffer: Buffer.from([0, 255, 7]),
  });
  for (const name of ['short: empty', 'bigs: empty', 'Add to tags', 'Add to tags', 'Add to stages'])
    await press(page, name);
  await fill(page, { 'tags: item 1': 'a, "b"', 'stages: item 1': 'done' });
  await press(page, 'Save');
  await seeAtField(page, 'doc', 'is not valid JSON');
  await fill(page, { doc: '{"a": [1]}' });
  await press(page, 'Save');
  await seeAtField(page, 'small', '32,767');
  expectRefusals(page, [400]);
  await inspect(page, 'data-form');
  await fill(page, { small: '21' });
  const values = {
    big: '9007199254740993',
    exact: '0.1000000000000000000000001',
    small: 21,
    ratio: 1.5,
    short: '',
    day: '2026-01-31',
    at: '2026-07-01T13:30:00.000Z',
    bytes: 'AP8H',
    doc: { a: [1] },
    tags: ['a, "b"', ''],
    bigs: [],
    stages: ['done'],
    address: '10.0.0.1',
  };
  expect((await save(page)).postDataJSON()).toEqual(values);
  await saved(page);
  const [row] = await bo.read('~/api/app/samples');
  expect(row).toMatchObject({ ...values, span: null, twice: 42 });

  await addFilter(page, { Column: 'tags', Condition: 'has', Value: 'a, "b"' });
  await addFilter(page, { Column: 'at', Condition: 'is from', Value: '2026-07-01T09:30' });
  expect(new URL(page.url()).searchParams.get('at[gte]')).toBe(values.at);
  await follow(page, `${row.id.slice(0, 8)}…`);
  for (const text of [values.big, 'Jan 31, 2026', /Jul 1, 2026, 9:30:00\sAM EDT/])
    await see(page, text);
  await inspect(page, 'data-row');
  const download = page.waitForEvent('download');
  await press(page, 'Download bytes');
  expect(Buffer.concat(await (await (await download).createReadStream()).toArray())).toEqual(
    Buffer.from([0, 255, 7]),
  );

  await press(page, 'Edit');
  expect(await field(page, 'at').inputValue()).toBe('2026-07-01T09:30');
  await fill(page, { ratio: '', big: '1', day: '2026-02-01' });
  await fill(page, { big: values.big });
  await press(page, 'short: null');
  expect((await save(page)).postDataJSON()).toEqual({
    ratio: null,
    short: null,
    day: '2026-02-01',
  });
  await see(page, 'Feb 1, 2026');
});

test('references are picked by name and followed both ways, and a refusal shows at its field', async () => {
  const cy = await newPerson('Cy');
  const { page } = cy;
  const [first] = await cy.create(
    PROJECTS,
    range(25).map((number) => ({ code: `A${10 + number}` })),
  );
  await page.goto('/data/projects');
  await press(page, 'New project');
  await fill(page, { name: 'Zebra crossing' });
  await press(page, 'Save');
  await seeAtField(page, 'code', 'is required');
  await fill(page, { code: first.code, open: 'false' });
  await press(page, 'Save');
  await seeAtField(page, 'code', 'is already taken');
  expectRefusals(page, [400, 409]);
  await fill(page, { code: 'Z' });
  await field(page, 'country').click();
  await fill(page, { 'Search countries': 'PAN' });
  await seeNo(page, 'France');
  await press(page, 'Japan jp');
  await field(page, 'lead_id').click();
  await press(page, 'Cy');
  await press(page, 'lead_id: default');
  expect((await save(page)).postDataJSON()).toEqual({
    code: 'Z',
    name: 'Zebra crossing',
    open: false,
    country: 'jp',
  });
  await saved(page);

  await page.goto('/data/time_entries');
  await press(page, 'New time entry');
  await field(page, 'project_id').click();
  await see(page, 'A11');
  await press(page, 'Show more');
  await see(page, 'Zebra crossing');
  await inspect(page, 'data-picker');
  await fill(page, { 'Search projects': 'zeb' });
  await seeNo(page, 'A11');
  await press(page, 'Zebra crossing Z');
  await fill(page, { hours: '1.25' });
  await save(page);
  await saved(page);
  await follow(page, 'Zebra crossing');
  await page.locator('dl').getByRole('link', { name: 'Cy' }).waitFor();
  await see(page, 'hours 1.25');
  await inspect(page, 'data-referrers');

  await press(page, 'Delete');
  await press(page, 'Delete');
  await see(page, 'still in use by time_entries');
  expectRefusals(page, [409]);
  await press(page, 'Cancel');
  await follow(page, 'hours 1.25');
  await page.getByRole('heading', { name: 'hours 1.25' }).waitFor();
  await press(page, 'Delete');
  await press(page, 'Delete');
  await see(page, 'No row matches');
  expect(await cy.read(ENTRIES)).toEqual([]);

  await page.goto('/data/countries');
  await follow(page, 'Japan');
  await see(page, 'Zebra crossing');
  expect(await buttonsIn(page)).toEqual([]);

  await page.goto('/data/boards');
  await press(page, 'New board');
  await fill(page, { title: 'Roadmap' });
  await field(page, 'workspace_id').click();
  const { name } = await cy.read(`/workspaces/${cy.workspaceId}`);
  await press(page, name);
  await field(page, 'title').press('Enter');
  await follow(page, 'Roadmap');
  await page.locator('dl').getByRole('link', { name }).waitFor();
  expect(await buttonsIn(page)).toEqual([]);
});

test('an edit of a row that someone else changed keeps what was typed, and their change too', async () => {
  const di = await newPerson('Di');
  const { page } = di;
  const { id } = await di.create(PROJECTS, { code: 'A', name: 'First' });
  await page.goto(`/data/projects?row=${id}`);
  await press(page, 'Edit');
  await fill(page, { name: 'Mine' });
  await di.ok('PATCH', `${PROJECTS}/${id}`, { name: 'Theirs', stage: 'done' });
  await press(page, 'Save');
  await see(page, 'Someone changed name and stage while you were editing');
  expectRefusals(page, [412]);
  await seeAtField(page, 'name', 'Someone else saved: Theirs');
  await inspect(page, 'data-conflict');
  expect((await save(page)).postDataJSON()).toEqual({ name: 'Mine' });
  await saved(page);
  expect(await di.read(`${PROJECTS}/${id}`)).toMatchObject({ name: 'Mine', stage: 'done' });

  await press(page, 'Edit');
  await fill(page, { name: 'Too late' });
  await di.ok('DELETE', `${PROJECTS}/${id}`);
  await see(page, 'This project is not here');
  await press(page, 'Save');
  await see(page, 'This project has been deleted');
  expectRefusals(page, [404, 404]);
  expect(await field(page, 'name').inputValue()).toBe('Too late');
});

test("a colleague's changes arrive live: in a burst, after a network cut, and as a row leaves sight", async () => {
  const author = await newPerson('Eve');
  const { page } = await newPerson('Fay', author);
  const packets: string[] = [];
  const network = { cut: async () => {}, isBack: Promise.resolve() };
  await page.routeWebSocket(/socket\.io/, (route) => {
    const server = route.connectToServer();
    network.cut = () => route.close();
    route.onMessage((packet: string) => {
      packets.push(packet);
      void network.isBack.then(() => server.send(packet));
    });
  });
  await page.goto('/data/notes');
  await see(page, 'Live');

  await author.page.goto('/data/notes');
  await press(author.page, 'New note');
  await fill(author.page, { body: 'Two\nlines', is_shared: 'true', secret: 'hush' });
  expect((await save(author.page)).postDataJSON()).toMatchObject({ secret: 'hush' });
  await seeRows(page, ['Two lines']);
  expect(await page.locator('th').allInnerTexts()).not.toContain('secret');

  const [note] = await author.read(NOTES);
  let reads = 0;
  page.on('request', (request) => (reads += Number(request.url().includes('/api/app/notes'))));
  await author.create(
    NOTES,
    range(300).map((number) => ({ body: `Note ${number}`, is_shared: number <= 200 })),
  );
  await see(page, '1–50 of 201');

  const isBack = Promise.withResolvers<void>();
  network.isBack = isBack.promise;
  await network.cut();
  await see(page, 'Reconnecting');
  await author.create(NOTES, { body: 'While you were away', is_shared: true });
  isBack.resolve();
  await see(page, 'While you were away');
  expect(packets.at(-1)).toMatch(/"table:join",\{"table":"notes","after":[1-9]\d*\}/);
  expect(reads).toBeLessThan(20);

  await addFilter(page, { Column: 'body', Value: note.body });
  await seeRows(page, ['Two lines']);
  await author.ok('PATCH', `${NOTES}/${note.id}`, { is_shared: false });
  await see(page, 'No row matches');
});

test('50 columns with odd names are written, sorted and filtered', async () => {
  const gil = await newPerson('Gil');
  const { page } = gil;
  await gil.create('~/api/app/oddities', { 'full name': 'Old', order: 1 });
  await page.goto('/data/oddities');
  await press(page, 'New oddity');
  const texts = { 'full name': 'New', constructor: 'c', row: 'r', elements: 'e', c44: 'last' };
  await fill(page, { ...texts, order: '2', 'a.b': '1.5' });
  await press(page, 'Save');
  await seeAtField(page, 'a.b', 'This ');
  expectRefusals(page, [400]);
  await fill(page, { 'a.b': '3' });
  expect((await save(page)).postDataJSON()).toEqual({ ...texts, order: 2, 'a.b': 3 });
  await seeRows(page, ['New', 'Old']);
  await press(page, 'order');
  await seeRows(page, ['Old', 'New']);
  await inspect(page, 'data-wide');
  await press(page, 'full name');
  await seeRows(page, ['New', 'Old']);
  await addFilter(page, { Column: 'order', Condition: 'is at least', Value: '2' });
  await addFilter(page, { Column: 'row', Value: 'r' });
  await addFilter(page, { Column: 'constructor', Condition: 'is not null' });
  await page.reload();
  await seeRows(page, ['New']);
});

test('a row that many tables refer to reads the first few, and the others when they are opened', async () => {
  const ida = await newPerson('Ida');
  const { page } = ida;
  const { id } = await ida.create('~/api/app/tasks', { title: 'Move' });
  await ida.create('~/api/app/step9_items', { title: 'Pack the books', task_id: id });
  await ida.create('~/api/app/pins', { task_id: id, country: 'fr' });
  const read = new Set<string>();
  page.on('request', (request) => read.add(/pins|step\d+_items/.exec(request.url())?.[0]));
  await page.goto(`/data/tasks?row=${id}`);
  await page.getByText('step9_items').click();
  await see(page, 'Pack the books');
  await see(page, 'France');
  expect([...read].filter(Boolean)).toHaveLength(7);
});

test("the other sections offer the app's scopes, events, operations and actions", async () => {
  const hal = await newPerson('Hal');
  const { page } = hal;
  await follow(page, 'API keys');
  await press(page, 'New key');
  await page.getByText('Narrow it further').click();
  await fill(page, { Name: 'Reports', 'projects:read': true, 'Find a scope': 'reports' });
  await seeNo(page, 'projects:read');
  await fill(page, { 'reports:execute': true });
  await inspect(page, 'data-scopes');
  await press(page, 'Make the key');
  await press(page, 'Done');
  for (const scope of ['projects:read', 'reports:execute']) await see(page, scope);

  await follow(page, 'Webhooks');
  await press(page, 'New webhook');
  await fill(page, { 'time_entry.deleted': true });
  await press(page, 'Cancel');

  await page.goto('/reference/projects_create');
  await see(page, 'lead_id');
  await see(page, `-d '{"code":"…"}'`);

  const agent = await hal.create('/agents', { name: 'Clerk' });
  await page.goto(`/agents/${agent.id}/settings`);
  await fill(page, { projects_list: true });
  await press(page, 'Save');
  await see(page, 'Saved');
  expect((await hal.read(`/agents/${agent.id}`)).tools).toContain('projects_list');

  const { id } = await newWorkflow(hal, [
    { id: 'make', type: 'integration', action: 'projects_list' },
  ]);
  await page.goto(`/workflows/${id}/triggers`);
  await press(page, 'New trigger');
  await fill(page, { Event: 'project.created' });
  await press(page, 'Save');
  await page.getByRole('cell', { name: 'project.created' }).waitFor();
  await page.goto(`/workflows/${id}`);
  await page.getByRole('button', { name: 'make (Action)' }).click();
  await fill(page, { Action: 'oddities_create' });
  for (const column of ['full name', 'constructor'])
    expect(await page.getByLabel(column, { exact: true }).inputValue()).toBe('');
});
