import { expect, test } from 'vitest';
import { dataOf, graphql, mutate, refusalOf } from '../../support/graphql.ts';
import { newKey, newOwner } from '../../support/people.ts';
import { serverForFile } from '../../support/server.ts';

const server = await serverForFile();

const table = (name: string, columns: string) => `
  create table lvng.${name} (
    id uuid primary key default gen_random_uuid(),
    customer_id uuid not null default lvng_private.customer_id(),
    ${columns},
    unique (customer_id, id)
  );
  alter table lvng.${name} enable row level security, force row level security;
  create policy own on lvng.${name} to lvng_request using (customer_id = lvng_private.customer_id());`;

await server.database.query(`
  ${table('projects', `workspace_id uuid, foreign key (customer_id, workspace_id) references lvng.workspaces (customer_id, id)`)}
  grant select, insert, update, delete on lvng.projects to lvng_request;

  ${table('project_notes', `body text not null, project_id uuid, foreign key (customer_id, project_id) references lvng.projects (customer_id, id)`)}
  grant select, insert (body, project_id), update (body), delete on lvng.project_notes to lvng_request;
  comment on table lvng.project_notes is '@behavior +resource:insert +resource:update +resource:delete';

  ${table('ungranted', 'body text')}
  create table lvng.unguarded (id uuid primary key);
  create view lvng.owners_view as select id from lvng.projects;
  create view lvng.invokers_view with (security_invoker) as select id from lvng.projects;
  grant select on lvng.unguarded, lvng.owners_view, lvng.invokers_view to lvng_request;

  create function lvng.broken() returns text language plpgsql stable as $$
  begin raise exception 'select from a_private_table'; end $$;
  create function lvng.is_read_only() returns text language sql stable
  return current_setting('transaction_read_only');
  create function lvng.slow() returns text language plpgsql stable as $$
  begin raise query_canceled; end $$;`);

const [owner, stranger] = [await newOwner(server), await newOwner(server)];
const [project] = await server.database.query(
  'insert into lvng.projects (customer_id, workspace_id) values ($1, $2) returning id',
  [owner.customerId, owner.workspaceId],
);

const fieldsOf = async (type: string): Promise<string[]> =>
  (await dataOf(owner, `{ __type(name: "${type}") { fields { name } } }`)).__type.fields.map(
    ({ name }) => name,
  );

test('a table appears by existing, with its relations, and needs `read`', async () => {
  const query = `{
    project(id: "${project.id}") { workspace { projects { totalCount } } notes { totalCount } }
    invokersViews { totalCount }
  }`;
  expect(await dataOf(owner, query)).toEqual({
    project: { workspace: { projects: { totalCount: 1 } }, notes: { totalCount: 0 } },
    invokersViews: { totalCount: 1 },
  });
  expect(await dataOf(stranger, query)).toEqual({
    project: null,
    invokersViews: { totalCount: 0 },
  });

  const key = await newKey(owner, { scopes: ['workspaces:read'] });
  for (const query of ['{ workspaces { nodes { projects { totalCount } } } }', '{ isReadOnly }']) {
    expect((await refusalOf(key, query)).message).toBe('This key lacks the scope read');
  }
});

test('it is read-only, and left out when it has no grant or no policy would apply', async () => {
  expect(await fieldsOf('Mutation')).not.toContain('createProject');
  expect(
    (await fieldsOf('Query')).filter((name) => /^(ungranted|unguarded|ownersView)/.test(name)),
  ).toEqual([]);
});

test('a comment turns its generated mutations on', async () => {
  const writer = await newKey(owner, { scopes: ['write'] });
  const input = { projectNote: { body: 'One', projectId: project.id } };
  const { payload } = await mutate(writer, 'createProjectNote', input, 'projectNote { id }');
  const { id } = payload.projectNote;
  const codesOf = async (...call: Parameters<typeof mutate>) => (await mutate(...call)).codes;

  expect(
    await codesOf(writer, 'createProjectNote', input, 'projectNote { project { id } }'),
  ).toEqual(['INSUFFICIENT_SCOPE']);
  expect(
    await codesOf(await newKey(owner, { scopes: ['read'] }), 'deleteProjectNote', { id }),
  ).toEqual(['INSUFFICIENT_SCOPE']);
  expect(await codesOf(stranger, 'createProjectNote', input)).toEqual(['NOT_FOUND']);
  expect(await codesOf(stranger, 'updateProjectNote', { id, patch: { body: 'Two' } })).toEqual([
    'NOT_FOUND',
  ]);
  expect(await codesOf(stranger, 'deleteProjectNote', { id })).toEqual(['NOT_FOUND']);
  expect(await codesOf(owner, 'updateProjectNote', { id, patch: {} })).toEqual([
    'VALIDATION_ERROR',
  ]);
  expect(await codesOf(owner, 'updateProjectNote', { id, patch: { body: null } })).toEqual([
    'VALIDATION_ERROR',
  ]);

  const changed = await mutate(
    owner,
    'updateProjectNote',
    { id, patch: { body: 'Two' } },
    'projectNote { body project { id } }',
  );
  expect(changed.payload).toEqual({ projectNote: { body: 'Two', project } });
  expect(await codesOf(owner, 'deleteProjectNote', { id })).toEqual([]);
  expect(await server.database.query('select from lvng.project_notes')).toEqual([]);
});

test('deleting a row that is still referenced is a conflict', async () => {
  const { status, body } = await owner.post('/workspaces', { name: 'In use' });
  expect(status).toBe(201);
  await server.database.query(
    'insert into lvng.projects (customer_id, workspace_id) values ($1, $2)',
    [owner.customerId, body.workspace.id],
  );
  const refused = await owner.delete(`/workspaces/${body.workspace.id}`);
  expect([refused.status, refused.body.code, refused.body.message]).toEqual([
    409,
    'CONFLICT',
    'This is still in use by projects: delete or change those first',
  ]);
});

test('a query runs in a read-only transaction', async () => {
  expect(await dataOf(owner, '{ isReadOnly }')).toEqual({ isReadOnly: 'on' });
});

test('a statement that is cancelled is a 503', async () => {
  const { status, body } = await graphql(owner, '{ slow }');
  expect([status, body.message]).toEqual([503, expect.stringContaining('15 seconds')]);
});

test('an unexpected error is logged with the request id, and its text stays here', async () => {
  const { body, text, headers } = await owner.post('~/graphql', { query: '{ broken }' });
  const request_id = headers.get('x-request-id')!;
  expect(body.errors).toMatchObject([
    { path: ['broken'], extensions: { code: 'INTERNAL_ERROR', request_id } },
  ]);
  expect(text).not.toContain('a_private_table');
  expect(server.log.find((line) => line.includes('a_private_table'))).toContain(request_id);
});
