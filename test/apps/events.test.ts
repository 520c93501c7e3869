import { expect, test } from 'vitest';
import { holdLocks } from '../support/locks.ts';
import { newColleague, newKey, newOwner } from '../support/people.ts';
import { eventually } from '../support/process.ts';
import { newReceiver } from '../support/receiver.ts';
import { serverForFile } from '../support/server.ts';
import { connect, graphqlSocket } from '../support/sockets.ts';
import { newWorkflow, transform } from '../support/workflows.ts';
import { AGENCY } from './agency.ts';
import { fromSources, newFolder } from './folders.ts';

const server = await serverForFile(fromSources(newFolder(AGENCY)));
const [PROJECTS, NOTES] = ['~/api/app/projects', '~/api/app/notes'];

async function following(person, table: string, after?: number) {
  const socket = await connect(person);
  expect(await socket.emit('table:join', { table, after })).toMatchObject({ success: true });
  return socket;
}

test('a change has its event however it was made, in order, and is replayed from a cursor', async () => {
  const [owner, stranger] = [await newOwner(server), await newOwner(server)];
  const [live, other] = [await following(owner, 'projects'), await following(stranger, 'projects')];
  const { name: _name, ...row } = await owner.create(PROJECTS, { code: 'A' });
  await live.awaitNamed('project.created');
  await server.database.query('update app.projects set open = false where id = $1', [row.id]);
  await live.awaitNamed('project.updated');
  await owner.ok('DELETE', `${PROJECTS}/${row.id}`);
  await live.awaitNamed('project.deleted');
  expect(live.events()).toEqual([
    { ...row, name: 'project.created', event_cursor: 1 },
    {
      ...row,
      name: 'project.updated',
      event_cursor: 2,
      open: false,
      updated_at: expect.any(String),
    },
    { id: row.id, name: 'project.deleted', event_cursor: 3 },
  ]);

  const kept = await owner.create(PROJECTS, { code: 'B' });
  await owner.ok('PATCH', `${PROJECTS}/${kept.id}`, { open: false });
  await live.awaitNamed('project.updated', 2);

  // A replay has no content of the row that was deleted.
  const late = await following(owner, 'projects', 1);
  await late.awaitNamed('project.updated', 2);
  expect(late.events()).toEqual([
    { id: row.id, name: 'project.updated', event_cursor: 2 },
    ...live.events().slice(2),
  ]);
  const subscription = graphqlSocket(owner).subscribe(
    'subscription { tableEvents(table: "projects", after: 3, names: ["project.updated"]) { eventCursor data } }',
  );
  expect(await subscription.awaitResults(1)).toMatchObject([
    { data: { tableEvents: { eventCursor: 5, data: { open: false } } } },
  ]);

  await stranger.create(PROJECTS, { code: 'Theirs' });
  await other.awaitNamed('project.created');
  expect(other.events()).toMatchObject([{ code: 'Theirs', event_cursor: 1 }]);
});

test('a row that is gone before its event leaves still reaches those who were following', async () => {
  const owner = await newOwner(server);
  const live = await following(owner, 'projects');
  await server.database.query(`
    select set_config('lvng.customer_id', '${owner.customerId}', true);
    insert into app.projects (code) values ('Brief');
    delete from app.projects where code = 'Brief'`);
  await live.awaitNamed('project.deleted');
  expect(live.events()).toMatchObject([{ code: 'Brief' }, { name: 'project.deleted' }]);
});

test('a reader gets only the rows and columns that it may read, and ids for a row that leaves its sight', async () => {
  const author = await newOwner(server);
  const colleague = await newColleague(author, 'admin');
  const reader = await following(colleague, 'notes');
  const own = await author.create(NOTES, { body: 'private', secret: 's' });
  const shared = await author.create(NOTES, { body: 'shared', is_shared: true, secret: 's' });
  await reader.awaitNamed('note.created');
  await author.ok('PATCH', `${NOTES}/${shared.id}`, { body: 'hidden now', is_shared: false });
  await author.ok('DELETE', `${NOTES}/${own.id}`);
  const last = await colleague.create(NOTES, { body: 'last' });
  await reader.awaitNamed('note.created', 2);
  expect(reader.events()).toEqual([
    { ...shared, name: 'note.created', event_cursor: 2 },
    { id: shared.id, name: 'note.updated', event_cursor: 3 },
    { ...last, name: 'note.created', event_cursor: 5 },
  ]);

  const replay = await following(colleague, 'notes', 0);
  await replay.awaitNamed('note.created', 2);
  expect(JSON.stringify(replay.events())).not.toMatch(/private|"shared"|hidden now/);
});

test('joining takes the scope, and a table that has events', async () => {
  const socket = await connect(
    await newKey(await newOwner(server), { scopes: ['projects:read', 'samples:read'] }),
  );
  const answers = [];
  for (const table of ['projects', 'notes', 'samples', 'messages'])
    answers.push((await socket.emit('table:join', { table })).code);
  expect(answers).toEqual([undefined, 'INSUFFICIENT_SCOPE', 'NOT_FOUND', 'NOT_FOUND']);
});

test('a writer does not wait for the open transaction of another, whose event comes after its commit', async () => {
  const owner = await newOwner(server);
  const [slow, quick] = await owner.create(PROJECTS, [{ code: 'slow' }, { code: 'quick' }]);
  const socket = await following(owner, 'projects', 0);
  const open = await holdLocks(
    server.database,
    `update app.projects set open = false where id = '${slow.id}'`,
  );
  await owner.ok('PATCH', `${PROJECTS}/${quick.id}`, { open: false });
  await socket.awaitNamed('project.updated');
  await open.commit();
  expect(await socket.awaitNamed('project.updated', 2)).toMatchObject([
    { code: 'quick', event_cursor: 3 },
    { code: 'slow', event_cursor: 4 },
  ]);
});

test("a webhook gets what its maker may read, and on * only what its maker's scopes cover", async () => {
  const owner = await newOwner(server);
  const author = await newColleague(owner);
  const [all, narrow] = [await newReceiver(), await newReceiver()];
  const builtIn = ['conversations', 'workflows', 'agents', 'knowledge', 'integrations'].map(
    (feature) => `${feature}:read`,
  );
  const key = await newKey(owner, { scopes: ['webhooks:write', 'projects:read', ...builtIn] });
  await owner.create('/developer/webhooks', {
    url: all.url,
    events: ['note.*', 'project.created'],
  });
  await key.create('/developer/webhooks', { url: narrow.url, events: ['*'] });
  expect(
    (await key.post('/developer/webhooks', { url: narrow.url, events: ['note.created'] })).status,
  ).toBe(403);

  await author.create(NOTES, [
    { body: 'private' },
    { body: 'shared', is_shared: true, secret: 's' },
  ]);
  await all.awaitRequests(1);
  const project = await author.create(PROJECTS, { code: 'A' });
  await Promise.all([all.awaitRequests(2), narrow.awaitRequests(1)]);
  expect(all.bodies()).toMatchObject([
    { event: 'note.created', data: { body: 'shared' } },
    { event: 'project.created', data: project },
  ]);
  expect(all.bodies()[0].data).not.toHaveProperty('secret');
  expect(narrow.bodies()).toMatchObject([{ event: 'project.created' }]);
});

test('a run that an event starts is seen by the one it acts as, and by admins', async () => {
  const owner = await newOwner(server);
  const [author, colleague] = [await newColleague(owner), await newColleague(owner)];
  const workflow = await newWorkflow(author, [transform('copy', { seen: 'data.body' })]);
  await author.create(`${workflow.path}/triggers`, { type: 'event', event: 'note.created' });
  await colleague.create(NOTES, { body: 'not for the author' });
  await author.create(NOTES, { body: 'mine' });
  const [run] = await workflow.awaitRuns(1);
  const path = `${workflow.path}/runs/${run.id}`;
  await eventually(async () => expect((await owner.read(path)).outputs).toEqual({ seen: 'mine' }));
  expect((await colleague.get(path)).status).toBe(404);
  expect((await colleague.read(`${workflow.path}/runs`)).runs).toEqual([]);
});
