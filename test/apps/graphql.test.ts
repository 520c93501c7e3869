import { expect, test } from 'vitest';
import { dataOf, graphql, mutate, refusalOf } from '../support/graphql.ts';
import { callTool, connectMcp, toolNames } from '../support/mcp.ts';
import { newColleague, newKey, newOwner } from '../support/people.ts';
import { serverForFile } from '../support/server.ts';
import { AGENCY } from './agency.ts';
import { fromSources, newFolder } from './folders.ts';

const server = await serverForFile(fromSources(newFolder(AGENCY)));

test('a table has its list, its accessor, its relations and three mutations', async () => {
  const owner = await newOwner(server);
  const made = await mutate(
    owner,
    'createProject',
    { project: { code: 'A', stage: 'active', country: 'de' } },
    'project { id number stage }',
  );
  const { id } = made.payload.project;
  expect(made.payload.project).toMatchObject({ number: '1', stage: 'active' });
  await mutate(owner, 'createTimeEntry', {
    timeEntry: { projectId: id, hours: '1.5', day: '2026-01-31' },
  });
  expect(
    await dataOf(
      owner,
      `{ project(id: "${id}") { code } projects { totalCount nodes { lead { id } countryCountry { name } timeEntries { nodes { hours day project { code } } } } } }`,
    ),
  ).toEqual({
    project: { code: 'A' },
    projects: {
      totalCount: 1,
      nodes: [
        {
          lead: { id: owner.id },
          countryCountry: { name: 'Germany' },
          timeEntries: { nodes: [{ hours: '1.50', day: '2026-01-31', project: { code: 'A' } }] },
        },
      ],
    },
  });
  expect(
    (await mutate(owner, 'updateProject', { id, patch: { name: 'N' } }, 'project { name }'))
      .payload,
  ).toEqual({ project: { name: 'N' } });
  expect((await mutate(owner, 'createProject', { project: { code: 'A' } })).errors).toMatchObject([
    { extensions: { code: 'ALREADY_EXISTS', details: [{ field: 'code' }] } },
  ]);
  const other = await owner.create('~/api/app/projects', { code: 'B' });
  expect(
    (await mutate(owner, 'deleteProject', { id: other.id }, 'project { code }')).payload,
  ).toEqual({ project: { code: 'B' } });

  const stranger = await newOwner(server);
  expect(await dataOf(stranger, `{ project(id: "${id}") { id } projects { totalCount } }`)).toEqual(
    { project: null, projects: { totalCount: 0 } },
  );
  expect((await mutate(stranger, 'deleteProject', { id })).codes).toEqual(['NOT_FOUND']);
});

test('values keep their types', async () => {
  const owner = await newOwner(server);
  const sample = {
    big: '9007199254740993',
    exact: '0.10000000000000000001',
    bytes: 'AP8=',
    doc: { a: [1] },
    tags: ['a'],
    bigs: ['9007199254740993'],
    stages: ['done'],
    day: '2026-01-31',
  };
  const { payload, text } = await mutate(
    owner,
    'createSample',
    { sample },
    `sample { ${Object.keys(sample).join(' ')} }`,
  );
  expect(payload, text).toEqual({ sample });
});

test('views and functions run as the caller, also those that return sets', async () => {
  const [owner, stranger] = [await newOwner(server), await newOwner(server)];
  const [{ id }] = await owner.create('~/api/app/projects', [
    { code: 'A' },
    { code: 'B', open: false },
  ]);
  await owner.create('~/api/app/time_entries', { project_id: id, hours: 2 });
  const query =
    '{ openProjects { nodes { code } } projectCodes(first: 1) { totalCount nodes } projectHours { nodes { hours } } }';
  expect(await dataOf(owner, query)).toEqual({
    openProjects: { nodes: [{ code: 'A' }] },
    projectCodes: { totalCount: 2, nodes: ['A'] },
    projectHours: { nodes: [{ hours: '2.00' }] },
  });
  expect(await dataOf(stranger, query)).toEqual({
    openProjects: { nodes: [] },
    projectCodes: { totalCount: 0, nodes: [] },
    projectHours: { nodes: [] },
  });

  const rename = (caller) =>
    mutate(caller, 'renameProject', { project: id, name: 'N' }, 'result { name }');
  expect((await rename(stranger)).errors).toMatchObject([
    { message: 'No such project', extensions: { code: 'NOT_FOUND' } },
  ]);
  expect((await rename(owner)).payload).toEqual({ result: { name: 'N' } });
});

test('a variable of 300 KB of bytes is taken', async () => {
  const content = Buffer.alloc(300_000, 7).toString('base64');
  const query = 'query ($content: Base64EncodedBinary) { byteCount(content: $content) }';
  expect(await dataOf(await newOwner(server), query, { content })).toEqual({ byteCount: 300_000 });
});

test('row rules, column grants and scopes hold', async () => {
  const author = await newOwner(server);
  const { id } = await author.create('~/api/app/notes', { body: 'own', secret: 's' });
  expect(await dataOf(await newColleague(author, 'admin'), '{ notes { totalCount } }')).toEqual({
    notes: { totalCount: 0 },
  });
  for (const query of [
    '{ notes { nodes { secret } } }',
    '{ notes(filter: { secret: { equalTo: "s" } }) { totalCount } }',
    '{ notes(orderBy: SECRET_ASC) { totalCount } }',
    `{ board(id: "${id}") { id } }`,
  ])
    expect((await refusalOf(author, query)).code).toBe('VALIDATION_ERROR');
  expect((await mutate(author, 'deleteNote', { id }, 'note { body }')).payload).toEqual({
    note: { body: 'own' },
  });

  const key = await newKey(author, { scopes: ['projects:read'] });
  expect((await graphql(key, '{ projects { totalCount } }')).codes).toEqual([]);
  expect(
    (await graphql(key, '{ projects { nodes { timeEntries { totalCount } } } }')).codes,
  ).toEqual(['INSUFFICIENT_SCOPE']);
  expect((await mutate(key, 'createProject', { project: { code: 'A' } })).codes).toEqual([
    'INSUFFICIENT_SCOPE',
  ]);
});

test('a table whose name a built-in has is AppTask', async () => {
  const owner = await newOwner(server);
  await mutate(owner, 'createAppTask', { appTask: { title: 'T', order: 1 } });
  expect(await dataOf(owner, '{ appTasks { nodes { __typename order } } }')).toEqual({
    appTasks: { nodes: [{ __typename: 'AppTask', order: 1 }] },
  });
});

test('each operation is an MCP tool of the same name', async () => {
  const owner = await newOwner(server);
  const client = await connectMcp(
    await newKey(owner, { scopes: ['projects:read', 'projects:write'] }),
  );
  const names = await toolNames(client);
  expect(names).toEqual(
    expect.arrayContaining(
      ['list', 'get', 'create', 'update', 'delete'].map((verb) => `projects_${verb}`),
    ),
  );
  expect(names).not.toContain('notes_list');
  for (const code of ['A', 'B']) await callTool(client, 'projects_create', { code });
  expect(
    (await callTool(client, 'projects_list', { number: { gte: 2 }, open: true })).data,
  ).toMatchObject([{ code: 'B' }]);
});
