import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { sql } from 'lvng-server';
import { startApp } from 'lvng-server/testing';
import { newCompany } from './scene.ts';

const app = await startApp();
after(app.stop);

test('each company numbers its tickets from 1, also when they race', async () => {
  for (const { open } of [await newCompany(app), await newCompany(app)]) {
    const tickets = await Promise.all(['a', 'b', 'c'].map((subject) => open(subject)));
    assert.deepEqual(new Set(tickets.map(({ number }) => number)), new Set([1, 2, 3]));
  }
});

test('a requester has their own tickets, and no internal comment', async () => {
  const { company, staff, requester, neighbour, open } = await newCompany(app);
  const { id } = await open('Printer');
  await staff.call('comments_create', [
    { ticket_id: id, body: 'On it' },
    { ticket_id: id, body: 'The third time this week', is_internal: true },
  ]);

  const { data: comments } = await requester.call('comments_list', { ticket_id: id });
  assert.deepEqual(
    comments.map(({ body }) => body),
    ['On it'],
  );
  assert.deepEqual((await neighbour.call('tickets_list')).data, []);
  assert.deepEqual((await neighbour.call('comments_list')).data, []);
  const refused = { status: 403 };
  await assert.rejects(neighbour.call('comments_create', { ticket_id: id, body: 'Hi' }), refused);
  await assert.rejects(
    requester.call('comments_create', { ticket_id: id, body: 'Hi', is_internal: true }),
    refused,
  );
  await assert.rejects(
    requester.call('tickets_update', { id, assignee_id: company.owner.userId }),
    refused,
  );
});

test("a search finds the beginnings of words, in the caller's tickets", async () => {
  const { staff, requester, neighbour, open } = await newCompany(app);
  await open('The printer is on fire');
  await open('Password');
  await open('Printing is slow', neighbour);
  assert.equal((await staff.call('tickets_list', { search: 'print' })).data.length, 2);
  assert.equal((await requester.call('tickets_list', { search: 'print' })).data.length, 1);
});

test('a merge moves comments and tags, once', async () => {
  const { staff, requester, neighbour, open } = await newCompany(app);
  const [first, second] = [await open('Printer'), await open('Printer again')];
  await requester.call('comments_create', { ticket_id: second.id, body: 'Still broken' });
  const { data: tags } = await staff.call('tags_create', [{ name: 'hardware' }, { name: 'vip' }]);
  await staff.call('ticket_tags_create', [
    { ticket_id: first.id, tag_id: tags[0].id },
    ...tags.map((tag) => ({ ticket_id: second.id, tag_id: tag.id })),
  ]);

  const merging = { id: second.id, into: first.id };
  await assert.rejects(requester.call('tickets_merge', merging), { status: 403 });
  const theirs = await open('Mine too', neighbour);
  await assert.rejects(staff.call('tickets_merge', { ...merging, into: theirs.id }), /requesters/);
  assert.equal((await staff.call('tickets_merge', merging)).moved_comments, 1);
  await assert.rejects(staff.call('tickets_merge', merging), /merged already/);

  const { ticket } = await staff.graphql(
    `query ($id: UUID!) { ticket(id: $id) { comments { nodes { body } } tags { totalCount } } }`,
    { id: first.id },
  );
  assert.deepEqual(ticket, {
    comments: { nodes: [{ body: 'Still broken' }, { body: 'Merged #2: Printer again' }] },
    tags: { totalCount: 2 },
  });
  assert.equal((await requester.call('tickets_get', { id: second.id })).data.status, 'closed');
});

test('a ticket that waits 14 days for its requester is closed, and their answer opens it', async () => {
  const { company, staff, requester, open } = await newCompany(app);
  const [idle, recent, unanswered] = [await open('Idle'), await open('Recent'), await open('Open')];
  for (const { id } of [idle, recent])
    await staff.call('tickets_update', { id, status: 'pending' });
  await app.query(sql`
    update app.tickets set updated_at = now() - interval '15 days' where id in (${idle.id}, ${unanswered.id})`);
  const statuses = async () =>
    (await staff.call('tickets_list', { order: 'number' })).data.map(({ status }) => status);

  await app.runJob('close_idle', company);
  assert.deepEqual(await statuses(), ['closed', 'pending', 'open']);
  await requester.call('comments_create', { ticket_id: idle.id, body: 'Sorry, I was away' });
  assert.deepEqual(await statuses(), ['open', 'pending', 'open']);
});

test("a live list gets a requester's new ticket", async () => {
  const { staff, open } = await newCompany(app);
  const lists: string[][] = [];
  for await (const tickets of staff.watch('tickets', { status: 'open' })) {
    lists.push(tickets.map(({ subject }) => subject));
    if (tickets.length > 0) break;
    await open('Printer');
  }
  assert.deepEqual(lists, [[], ['Printer']]);
});
