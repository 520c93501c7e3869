// Names, types and answers that are valid in an app, and that GraphQL or MCP cannot take as they are.
import { Client, StreamableHTTPClientTransport } from '@modelcontextprotocol/client';
import { expect, onTestFinished, test } from 'vitest';
import { dataOf, mutate } from '../support/graphql.ts';
import { CLIENT_INFO } from '../support/mcp.ts';
import { newOwner } from '../support/people.ts';
import { serverForFile } from '../support/server.ts';
import { configOf, fromSources, newFolder, tableOf } from './folders.ts';

const server = await serverForFile(
  fromSources(
    newFolder({
      'db/1.sql': `
        create type app.phase as enum ('in progress', 'in-progress', 'in_progress', 'true', 'Ünï');
        ${tableOf('jobs', 'phases app.phase[], primary_key text, price money, "注文_id" uuid, id uuid primary key')}
        ${tableOf('patches', 'title text')}
        alter table app.jobs add foreign key ("注文_id") references app.jobs;`,
      'functions/odd.sql': `
        create view app.totals with (security_invoker) as select count(*)::integer as "合計 数" from app.jobs;
        create function app.twice("数 量" integer) returns integer language sql immutable return "数 量" * 2;`,
      'lvng.config.ts': configOf(`{
        operations: [[1, 2], 3, null].map((answer, index) => defineOperation({
          name: 'answer' + index, summary: 'Answer', method: 'GET', path: '/api/app/answer' + index, access: { scope: 'read' }, handler: () => answer,
        })),
      }`),
    }),
  ),
);

test('GraphQL takes any label of an enum, a column named primary_key, and money', async () => {
  const owner = await newOwner(server);
  const job = {
    phases: ['in_progress_1', 'in_progress_2', 'in_progress', '_true', 'Uni'],
    columnPrimaryKey: 'a',
    price: 12.5,
  };
  const { payload, text } = await mutate(
    owner,
    'createJob',
    { job },
    'job { phases columnPrimaryKey price }',
  );
  expect(payload, text).toEqual({ job });
  expect(await owner.read('~/api/app/jobs')).toMatchObject([
    {
      phases: ['in progress', 'in-progress', 'in_progress', 'true', 'Ünï'],
      primary_key: 'a',
      price: '12.50',
    },
  ]);
  expect((await owner.post('~/api/app/jobs', { price: '1,5' })).status).toBe(400);
});

test('a table may be named patches', async () => {
  const owner = await newOwner(server);
  const { payload } = await mutate(owner, 'createPatch', { patch: { title: 'A' } }, 'patch { id }');
  const changes = { id: payload.patch.id, patch: { title: 'B' } };
  expect((await mutate(owner, 'updatePatch', changes, 'patch { title }')).payload).toEqual({
    patch: { title: 'B' },
  });
});

test("a reference, a view's column and a function's argument may be named in any alphabet", async () => {
  const { job, total } = await dataOf(
    await newOwner(server),
    '{ job: __type(name: "Job") { fields { type { name } } } total: __type(name: "Total") { fields { name } } }',
  );
  expect(job.fields).toContainEqual({ type: { name: 'Job' } });
  expect(total.fields).toHaveLength(1);
});

test('an MCP tool may answer with a list, a number or null', async () => {
  // The 2025 revision, which a client speaks by default, takes only an object as structured content.
  const client = new Client(CLIENT_INFO);
  onTestFinished(() => client.close());
  const requestInit = { headers: (await newOwner(server)).headers };
  await client.connect(
    new StreamableHTTPClientTransport(new URL('/mcp', server.url), { requestInit }),
  );
  const texts = [];
  for (const name of ['answer0', 'answer1', 'answer2'])
    texts.push((await client.callTool({ name, arguments: {} })).content[0].text);
  expect(texts).toEqual(['[1,2]', '3', 'null']);
});
