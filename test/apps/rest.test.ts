import { randomUUID } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { atOnce, statusesOf } from '../support/client.ts';
import { newColleague, newKey, newOwner } from '../support/people.ts';
import { serverForFile } from '../support/server.ts';
import { AGENCY } from './agency.ts';
import { fromSources, newFolder } from './folders.ts';

const server = await serverForFile(fromSources(newFolder(AGENCY)));
const [PROJECTS, ENTRIES, NOTES, SAMPLES] = ['projects', 'time_entries', 'notes', 'samples'].map(
  (table) => `~/api/app/${table}`,
);
const fieldsOf = ({ status, body }) => [status, ...(body.details ?? []).map(({ field }) => field)];

test('a row is made, read, changed and deleted, and the server sets its own columns', async () => {
  const owner = await newOwner(server);
  const sent = {
    code: 'A',
    id: randomUUID(),
    customer_id: randomUUID(),
    created_at: '2000-01-01T00:00:00Z',
  };
  const { status, body } = await owner.post(PROJECTS, sent);
  expect(status).toBe(201);
  expect(body.data).toMatchObject({
    number: '1',
    code: 'A',
    open: true,
    stage: 'lead',
    lead_id: owner.id,
    customer_id: owner.customerId,
  });
  expect(body.data.id).not.toBe(sent.id);
  expect(body.data.created_at).not.toMatch(/^2000/);

  const path = `${PROJECTS}/${body.data.id}`;
  expect(await owner.read(path)).toEqual(body.data);
  expect(await owner.ok('PATCH', path, { ...body.data, name: 'Apollo' })).toMatchObject({
    code: 'A',
    name: 'Apollo',
  });
  expect(await owner.ok('PATCH', path, {})).toMatchObject({ name: 'Apollo' });
  expect(await owner.ok('DELETE', path)).toEqual({ id: body.data.id });
  expect(
    statusesOf([
      await owner.get(path),
      await owner.patch(path, { name: 'x' }),
      await owner.delete(path),
    ]),
  ).toEqual([404, 404, 404]);
});

test("another customer reaches no row, may use the same unique value, and cannot refer to the first's row", async () => {
  const [owner, stranger] = [await newOwner(server), await newOwner(server)];
  const { id } = await owner.create(PROJECTS, { code: 'A' });
  const path = `${PROJECTS}/${id}`;
  expect(await stranger.read(PROJECTS)).toEqual([]);
  expect(
    statusesOf([
      await stranger.get(path),
      await stranger.patch(path, { name: 'x' }),
      await stranger.delete(path),
    ]),
  ).toEqual([404, 404, 404]);
  expect(await stranger.create(PROJECTS, { code: 'A' })).toMatchObject({ number: '1' });
  expect(fieldsOf(await stranger.post(ENTRIES, { project_id: id, hours: 1 }))).toEqual([
    400,
    'project_id',
  ]);
  expect(fieldsOf(await stranger.post(PROJECTS, { code: 'B', lead_id: owner.id }))).toEqual([
    400,
    'lead_id',
  ]);
  await owner.create(ENTRIES, { project_id: id, hours: 1 });
});

test('a refusal names its field', async () => {
  const owner = await newOwner(server);
  const { id } = await owner.create(PROJECTS, { code: 'A' });
  await owner.create(ENTRIES, { project_id: id, hours: 1 });
  const cases: [string, object, number, string][] = [
    [PROJECTS, { code: 'A' }, 409, 'code'],
    [PROJECTS, {}, 400, 'code'],
    [PROJECTS, { code: null }, 400, 'code'],
    [PROJECTS, { code: 'B', stage: 'lost' }, 400, 'stage'],
    [PROJECTS, { code: 'B', colour: 'red' }, 400, 'colour'],
    [PROJECTS, { code: 'B', country: 'xx' }, 400, 'country'],
    [PROJECTS, { code: 'B', nmae: 'x' }, 400, 'nmae'],
    [ENTRIES, { project_id: id, hours: -1 }, 400, 'hours'],
    [ENTRIES, { project_id: id, hours: 100_000 }, 400, 'hours'],
    [ENTRIES, { project_id: id, hours: 1, day: '2026-02-30' }, 400, 'day'],
    [SAMPLES, { big: '9223372036854775808' }, 400, 'big'],
    [SAMPLES, { short: 'four' }, 400, 'short'],
    [SAMPLES, { address: 'nowhere' }, 400, 'address'],
    [SAMPLES, { small: 40_000 }, 400, 'small'],
  ];
  for (const [path, body, ...expected] of cases)
    expect(fieldsOf(await owner.post(path, body)), JSON.stringify(body)).toEqual(expected);
  expect((await owner.delete(`${PROJECTS}/${id}`)).status).toBe(409);
  expect(await owner.read(PROJECTS)).toHaveLength(1);
});

test('every type comes back as it was sent', async () => {
  const owner = await newOwner(server);
  const values = {
    big: '9007199254740993',
    exact: '0.10000000000000000001',
    small: 21,
    ratio: 0.1,
    short: '👍👍👍',
    day: '2026-01-31',
    at: '2026-01-31T09:30:00.123Z',
    bytes: Buffer.alloc(100, 255).toString('base64'),
    doc: { list: [1, null, 'x'] },
    tags: ['a,b', '"', ''],
    bigs: ['9007199254740993'],
    stages: ['done', 'lead'],
    address: '192.0.2.1',
    span: '01:30:00',
  };
  const { id } = await owner.create(SAMPLES, values);
  expect(await owner.read(`${SAMPLES}/${id}`)).toMatchObject({ ...values, twice: 42 });
  expect(await owner.read(SAMPLES)).toMatchObject([values]);
  const spelled = { big: 5, exact: 1.5, at: '2026-01-31 10:30:00.123+01:00', doc: 'text' };
  expect(await owner.ok('PATCH', `${SAMPLES}/${id}`, spelled)).toMatchObject({
    big: '5',
    exact: '1.5',
    at: values.at,
    doc: 'text',
  });
  expect(await owner.create(SAMPLES, {})).toMatchObject({
    big: null,
    tags: null,
    bigs: null,
    doc: null,
  });
});

test('a list of rows is inserted in order, all or nothing', async () => {
  const owner = await newOwner(server);
  const rows = Array.from({ length: 1000 }, (_, index) => ({
    code: `P${index}`,
    ...(index % 400 === 1 && { open: false }),
  }));
  expect((await owner.post(PROJECTS, [...rows.slice(1), rows[1]])).status).toBe(409);
  expect((await owner.post(PROJECTS, [...rows, { code: 'more' }])).status).toBe(400);
  expect(fieldsOf(await owner.post(PROJECTS, [rows[0], {}]))).toEqual([400, '1.code']);
  expect(await owner.read(PROJECTS)).toEqual([]);
  expect(await owner.create(PROJECTS, [])).toEqual([]);
  expect(await owner.create(PROJECTS, rows)).toMatchObject(
    rows.map((row, index) => ({ open: true, ...row, number: String(index + 1) })),
  );
  expect((await owner.read(`${PROJECTS}?limit=2`)).map(({ code }) => code)).toEqual([
    'P999',
    'P998',
  ]);
});

test('of racing changes with one ETag, one wins', async () => {
  const owner = await newOwner(server);
  const { headers, body } = await owner.post(PROJECTS, { code: 'A' });
  const path = `${PROJECTS}/${body.data.id}`;
  const guarded = owner.with({ 'if-match': headers.get('etag') });
  expect((await owner.get(path)).headers.get('etag')).toBe(headers.get('etag'));
  expect(
    statusesOf(await atOnce(4, (index) => guarded.patch(path, { name: `N${index}` }))),
  ).toEqual([200, 412, 412, 412]);
  expect((await guarded.delete(path)).status).toBe(412);
  const etag = (await owner.get(path)).headers.get('etag');
  expect((await owner.with({ 'if-match': `W/${etag}` }).delete(path)).status).toBe(200);
});

describe('a list', async () => {
  const owner = await newOwner(server);
  const { id: project_id } = await owner.create(PROJECTS, {
    code: 'AP-1',
    name: 'Café Müller',
    stage: 'done',
  });
  await owner.create(PROJECTS, { code: 'ZX-2', name: 'Roof, north' });
  const entries = await owner.create(
    ENTRIES,
    Array.from({ length: 12 }, (_, index) => ({
      project_id,
      hours: index + 1,
      rank: index % 4 || null,
      day: index % 3 ? `2026-01-0${index % 3}` : null,
    })),
  );

  test.each([
    ['hours=2', [2]],
    ['hours[gte]=10&hours[lt]=12', [11, 10]],
    ['hours%5Bgt%5D=11', [12]],
    ['hours[lte]=3&hours[ne]=2', [3, 1]],
    ['hours[in]=1,5', [5, 1]],
    ['hours[in]=1&hours[in]=5', [5, 1]],
    ['rank[null]=true', [9, 5, 1]],
    ['rank[ne]=1&hours[lt]=4', [3, 1]],
    ['day=2026-01-02&order=hours&limit=2&offset=1', [6, 9]],
  ])('takes ?%s', async (query, hours) => {
    expect((await owner.read(`${ENTRIES}?${query}`)).map((row) => Number(row.hours))).toEqual(
      hours,
    );
  });

  test.each([
    ['search=cafe', ['AP-1']],
    ['search=M%C3%9CL%20caf', ['AP-1']],
    ['search=zx-2', ['ZX-2']],
    ["search=roof' | cafe", []],
    ['search=!!', []],
    ['stage=done', ['AP-1']],
    ['stage[in]=lead,done&search=roof', ['ZX-2']],
    ['name[in]=["Roof, north"]', ['ZX-2']],
  ])('finds ?%s', async (query, codes) => {
    expect((await owner.read(`${PROJECTS}?${query}`)).map(({ code }) => code)).toEqual(codes);
  });

  test.each([
    ['hourz=1', 'hourz'],
    ['hours=many', 'hours'],
    ['hours[like]=1', 'hours[like]'],
    ['hours=1&hours=2', 'hours'],
    ['rank=1.5', 'rank'],
    ['order=nothing', 'order'],
    ['cursor=nonsense', 'cursor'],
    ['search=x', 'search'],
  ])('refuses ?%s', async (query, field) => {
    expect(fieldsOf(await owner.get(`${ENTRIES}?${query}`))).toEqual([400, field]);
  });

  test.each(['', 'hours', 'rank', '-rank', 'rank,-day', '-day,rank', '-rank,-day'])(
    'gives every row once by its cursors, in the order "%s"',
    async (order) => {
      const seen = [];
      for (let cursor = ''; cursor !== null;) {
        const { body } = await owner.get(`${ENTRIES}?order=${order}&limit=2&cursor=${cursor}`);
        expect(body.pagination).toMatchObject({ total: 12, hasMore: seen.length < 10 });
        seen.push(...body.data);
        cursor = body.pagination.cursor;
      }
      expect(seen).toEqual(await owner.read(`${ENTRIES}?order=${order}`));
      expect(seen).toHaveLength(entries.length);
    },
  );
});

test('past 2,000 matches, a list counts only when asked, and a search still finds its rows', async () => {
  const owner = await newOwner(server);
  await server.database.query(
    "insert into app.projects (customer_id, number, code, name) select $1, n, 'P' || n, 'Common' from generate_series(1, 2100) n",
    [owner.customerId],
  );
  for (const query of ['', 'search=common', 'stage=lead']) {
    const { body } = await owner.get(`${PROJECTS}?limit=3&${query}`);
    expect([body.data.length, body.pagination.total]).toEqual([3, null]);
    expect((await owner.get(`${PROJECTS}?with_total=true&${query}`)).body.pagination.total).toBe(
      2100,
    );
  }
  expect(await owner.read(`${PROJECTS}?search=p2100`)).toMatchObject([{ number: '2100' }]);
  expect((await owner.get(`${PROJECTS}?code=P1&with_total=false`)).body).toMatchObject({
    data: [{ code: 'P1' }],
    pagination: { total: null },
  });

  // With this many rows, a sample tells that the word is common, and the index is not read.
  await server.database.query(
    "insert into app.projects (customer_id, number, code, name) select $1, n, 'P' || n, 'Common' from generate_series(2101, 4100) n",
    [owner.customerId],
  );
  expect(await owner.read(`${PROJECTS}?search=COMM&order=number&limit=2`)).toMatchObject([
    { code: 'P1' },
    { code: 'P2' },
  ]);
  expect(await owner.read(`${PROJECTS}?search=common+p4100`)).toMatchObject([{ code: 'P4100' }]);
  expect(await owner.read(`${PROJECTS}?search=ommon`)).toEqual([]);
});

test('a page of large rows ends early, and its cursor goes on even from a long value', async () => {
  const owner = await newOwner(server);
  await server.database.query(
    "insert into app.tasks (customer_id, title) select $1, n || repeat('x', 4000000) from generate_series(1, 4) n",
    [owner.customerId],
  );
  const { body } = await owner.get('~/api/app/tasks?order=title');
  expect(body.data.map(({ title }) => title[0])).toEqual(['1', '2', '3']);
  expect(
    (await owner.read(`~/api/app/tasks?order=title&cursor=${body.pagination.cursor}`)).map(
      ({ title }) => title[0],
    ),
  ).toEqual(['4']);
});

test("a policy file's rules hold, and a column that is not granted appears nowhere", async () => {
  const author = await newOwner(server);
  const colleague = await newColleague(author, 'admin');
  const [own, shared] = await author.create(NOTES, [
    { body: 'own', secret: 's' },
    { body: 'shared', is_shared: true },
  ]);
  expect(own).not.toHaveProperty('secret');
  expect(await colleague.read(NOTES)).toEqual([shared]);
  expect(await (await newOwner(server)).read(NOTES)).toEqual([]);
  expect((await colleague.get(`${NOTES}/${own.id}`)).status).toBe(404);
  expect(
    statusesOf([
      await colleague.patch(`${NOTES}/${shared.id}`, { body: 'x' }),
      await colleague.delete(`${NOTES}/${shared.id}`),
    ]),
  ).toEqual([403, 403]);
  for (const query of ['secret=s', 'order=secret'])
    expect((await author.get(`${NOTES}?${query}`)).status).toBe(400);
  expect(fieldsOf(await author.post(NOTES, { body: 'x', author_id: colleague.id }))).toEqual([
    400,
    'author_id',
  ]);
});

test("a key needs the table's scope, which read and write include", async () => {
  const owner = await newOwner(server);
  const outcomes = [];
  for (const scope of ['projects:read', 'projects:write', 'read', 'write', 'notes:read']) {
    const key = await newKey(owner, { scopes: [scope] });
    outcomes.push([
      (await key.get(PROJECTS)).status,
      (await key.post(PROJECTS, { code: scope })).status,
    ]);
  }
  expect(outcomes).toEqual([
    [200, 403],
    [403, 201],
    [200, 403],
    [403, 201],
    [403, 403],
  ]);
});

test('a confined key reaches its own workspace, and no table without one', async () => {
  const owner = await newOwner(server);
  const { id: workspace_id } = await owner.create('/workspaces', { name: 'Other' });
  const key = await newKey(owner, { scopes: ['read', 'write'], workspace_id });
  expect(await owner.create('~/api/app/boards', {})).toMatchObject({
    workspace_id: owner.workspaceId,
  });
  const own = await key.create('~/api/app/boards', {});
  expect(await key.read('~/api/app/boards')).toEqual([{ ...own, workspace_id }]);
  expect((await key.post('~/api/app/boards', { workspace_id: owner.workspaceId })).status).toBe(
    403,
  );
  expect((await key.get(PROJECTS)).status).toBe(403);
  expect((await owner.delete(`~/api/app/boards/${own.id}`)).status).toBe(404);
});

test('a shared table is read by every customer, and written by none', async () => {
  const owner = await newOwner(server);
  const { body } = await owner.get('~/api/app/countries?limit=2');
  expect(body.data.map(({ code }) => code)).toEqual(['de', 'fr']);
  expect(await owner.read(`~/api/app/countries?cursor=${body.pagination.cursor}`)).toEqual([
    await owner.read('~/api/app/countries/jp'),
  ]);
  expect((await owner.post('~/api/app/countries', { code: 'xx', name: 'X' })).status).toBe(405);
  expect((await server.anonymous.get('~/api/app/countries')).status).toBe(401);
});

test('a table and columns whose names are taken just work', async () => {
  const key = await newKey(await newOwner(server), {
    scopes: ['app_tasks:read', 'app_tasks:write'],
  });
  await key.create('~/api/app/tasks', [
    { title: 'a', order: 2 },
    { title: 'b', order: 1, constructor: 'c' },
  ]);
  expect(await key.read('~/api/app/tasks?order=order')).toMatchObject([
    { title: 'b' },
    { title: 'a', constructor: null },
  ]);
  expect(await key.read('~/api/app/tasks?order[eq]=2')).toMatchObject([{ title: 'a' }]);
  expect((await key.read('/tables')).map(({ name }) => name)).toEqual(['countries', 'app_tasks']);
  expect((await key.read('~/openapi.json')).paths['/api/app/tasks'].get.operationId).toBe(
    'app_tasks_list',
  );
});

test('audited columns go into the audit log', async () => {
  const owner = await newOwner(server);
  const { id } = await owner.create(PROJECTS, { code: 'A' });
  await owner.ok('PATCH', `${PROJECTS}/${id}`, { name: 'Not audited' });
  await owner.ok('PATCH', `${PROJECTS}/${id}`, { open: false });
  const entries = (await owner.read('/audit-log')).filter(({ resource_id }) => resource_id === id);
  expect(entries).toMatchObject([
    { action: 'project.updated', actor_id: owner.id },
    { action: 'project.created' },
  ]);
});

test("an export has the customer's rows as the API shows them, and erasure leaves none", async () => {
  const [owner, stranger] = [await newOwner(server), await newOwner(server)];
  for (const person of [owner, stranger]) {
    const { id } = await person.create(PROJECTS, { code: person.id });
    await person.create(ENTRIES, { project_id: id, hours: '1.50' });
  }
  const { text } = await owner.get(`/customers/${owner.customerId}/export`);
  expect(text).toContain('"hours":"1.50"');
  expect(text).toContain(`"code":"${owner.id}"`);
  expect(text).not.toContain(stranger.id);

  await owner.ok('POST', `/customers/${owner.customerId}/erase`, { confirm: 'erase everything' });
  const tables = [
    'lvng.customers',
    'app.projects',
    'app.time_entries',
    'lvng_private.row_events',
    'lvng_private.row_changes',
    'lvng_private.app_counters',
  ];
  const left = tables
    .map((table) => `select '${table}' from ${table} t where t::text like '%' || $1 || '%'`)
    .join(' union ');
  await expect.poll(() => server.database.query(left, [owner.customerId])).toEqual([]);
  expect(await stranger.read(ENTRIES)).toHaveLength(1);
});
