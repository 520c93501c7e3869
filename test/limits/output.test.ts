// What is stored within the limits, and is large when it is read or deleted together.
import { once } from 'node:events';
import http from 'node:http';
import { expect, test } from 'vitest';
import { atOnce, type Client } from '../support/client.ts';
import { graphql } from '../support/graphql.ts';
import { callTool, connectMcp } from '../support/mcp.ts';
import { newOwner } from '../support/people.ts';
import { newWorkflow } from '../support/workflows.ts';
import { listOf, smallHeapServer, text } from './scene.ts';

const server = await smallHeapServer();
const AT_ONCE = 4;

/** The JSON that takes most memory for its size. */
const emptyObjects = (count: number) => listOf(count, () => ({}));

/** Stores that many more like this one, faster than requests would. */
const copy = (table: string, id: string, count: number, changes = "'{}'") =>
  server.database.query(
    `alter table lvng.${table} disable trigger user;
     insert into lvng.${table}
     select (jsonb_populate_record(t, jsonb_build_object('id', fresh) || ${changes})).*
     from lvng.${table} t, (select gen_random_uuid() as fresh from generate_series(1, ${count})) ids
     where t.id = '${id}';
     alter table lvng.${table} enable trigger user`,
  );

async function expectShortPages(reader: Client, path: string, field: string) {
  const pages = await atOnce(AT_ONCE, () => reader.get(`${path}?limit=100`));
  for (const { status, body } of pages) {
    expect([status, body.pagination?.hasMore]).toEqual([200, true]);
    expect(body[field].length).toBeLessThan(100);
    expect(body[field].length).toBeGreaterThan(0);
  }
}

async function expectTooLarge(reader: Client, query: string) {
  for (const { errors } of await atOnce(AT_ONCE, () => graphql(reader, query)))
    expect(errors[0].message).toContain('20 MB');
}

test('a page of large artifacts ends early, and GraphQL refuses it', async () => {
  const owner = await newOwner(server);
  const content = `€${text(499_999)}`;
  const metadata = { text: text(250_000) };
  const { id } = await owner.create('/artifacts', { title: 'A', type: 'note', content, metadata });
  await copy('artifacts', id, 99);
  await expectShortPages(owner, '/artifacts', 'data');
  await expectTooLarge(owner, '{ artifacts(first: 100) { nodes { content metadata } } }');
  for (const { data } of await atOnce(AT_ONCE, () =>
    graphql(owner, '{ artifacts(first: 25) { nodes { content metadata } } }'),
  ))
    expect(data.artifacts.nodes).toHaveLength(25);
});

test('a walk through short pages gives each row once, and the configuration is refused', async () => {
  const owner = await newOwner(server);
  const { id } = await owner.create('/workspaces', {
    name: 'Large',
    settings: { items: emptyObjects(4990) },
  });
  await copy('workspaces', id, 198, "jsonb_build_object('slug', fresh)");
  await expectShortPages(owner, '/workspaces', 'workspaces');

  const ids = [];
  for (let hasMore = true; hasMore;) {
    const { body } = await owner.get(`/workspaces?limit=100&offset=${ids.length}`);
    ids.push(...body.workspaces.map((workspace) => workspace.id));
    hasMore = body.pagination.hasMore;
  }
  const stored = await server.database.query(
    'select id from lvng.workspaces where customer_id = $1 order by created_at, id',
    [owner.customerId],
  );
  expect(ids).toEqual(stored.map((row) => row.id));

  for (const { status, body } of await atOnce(3, () => owner.get('/config/export')))
    expect([status, body.message]).toEqual([409, expect.stringContaining('50 MB')]);
});

test('runs count by the memory that their JSON takes', async () => {
  const owner = await newOwner(server);
  const flow = await newWorkflow(
    owner,
    listOf(30, (index) => ({ id: `n${index}`, type: 'end' })),
  );
  const runs = await atOnce(3, () => flow.run({ items: emptyObjects(330_000) }));
  for (const run of runs) expect(run.error).toContain('32 MB');

  await copy('workflow_runs', runs[0].id, 20);
  await expectShortPages(owner, `${flow.path}/runs`, 'runs');
  await expectTooLarge(owner, '{ workflowRuns(first: 100) { nodes { inputs } } }');
});

test('the largest run is read by several at once', async () => {
  const owner = await newOwner(server);
  const flow = await newWorkflow(
    owner,
    listOf(32, (index) => ({ id: `n${index}`, type: 'end' })),
  );
  const { id, status } = await flow.run({ text: `€${text(1_000_000)}` });
  expect(status).toBe('completed');
  for (const run of await atOnce(AT_ONCE, () => owner.read(`${flow.path}/runs/${id}`)))
    expect(run.node_trace).toHaveLength(32);
});

test('a deletion may work for longer than another statement', async () => {
  const owner = await newOwner(server);
  const { id } = await owner.create('/channels', { name: 'one' });
  await owner.create(`/conversations/${id}/messages`, { content: 'Hi' });
  await server.database.query(`
    create table public.seen (timeout text);
    create function public.note_timeout() returns trigger language plpgsql security definer as $$
    begin insert into public.seen values (current_setting('statement_timeout')); return null; end $$;
    create trigger note_timeout after insert or delete on lvng.messages
    for each row execute function public.note_timeout()`);
  await owner.ok('DELETE', `/channels/${id}`);
  const other = await owner.create('/channels', { name: 'two' });
  await owner.create(`/conversations/${other.id}/messages`, { content: 'Hi' });
  expect(await server.database.query('select timeout from public.seen')).toEqual([
    { timeout: '10min' },
    { timeout: '15s' },
  ]);
});

test('a customer whose clients do not read is refused large answers, and nobody else is', async () => {
  const [slow, other] = [await newOwner(server), await newOwner(server)];
  const artifact = { title: 'A', type: 'note', content: text(500_000) };
  const { id } = await slow.create('/artifacts', artifact);
  await copy('artifacts', id, 30);
  await other.create('/artifacts', artifact);

  const mcp = await connectMcp(slow);

  const unread = [];
  while (unread.length < 60 && unread.at(-1)?.statusCode !== 503) {
    const request = http.get(`${server.url}/api/v2/artifacts`, { headers: slow.headers });
    unread.push((await once(request, 'response'))[0]);
  }
  expect(unread.map(({ statusCode }) => statusCode).join()).toMatch(/^(200,){20,}503$/);
  const query = '{ artifacts(first: 1) { nodes { content } } }';
  expect((await slow.post('~/graphql', { query })).status).toBe(503);
  await expect(callTool(mcp, 'artifacts_get', { id })).rejects.toThrow('SERVICE_UNAVAILABLE');
  expect((await slow.post('/artifacts', artifact)).status).toBe(201);
  expect((await callTool(mcp, 'artifacts_create', artifact)).isError).toBe(false);
  expect((await other.get('/artifacts')).status).toBe(200);

  for (const response of unread) response.destroy();
  await expect.poll(async () => (await slow.get(`/artifacts/${id}`)).status).toBe(200);
});
