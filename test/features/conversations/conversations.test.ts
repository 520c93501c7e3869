import { randomUUID } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { atOnce, statusesOf } from '../../support/client.ts';
import { newColleague, newConversation, newKey, newOwner, newTeam } from '../../support/people.ts';
import { serverForFile } from '../../support/server.ts';

const server = await serverForFile();
const idsOf = (rows: { id: string }[]) => rows.map(({ id }) => id);

describe('creating', () => {
  test('the creator reads the new row back, and is its admin', async () => {
    const { owner, admin, member } = await newTeam(server);
    const { status, body } = await member.post('/conversations', {
      conversation_type: 'project',
      name: 'Launch',
      description: 'All about it',
      member_ids: [`usr_${owner.id}`, admin.id.toUpperCase(), owner.id, member.id],
      project_id: 'proj_7',
      settings: { pinned: true },
    });
    expect(status).toBe(201);
    expect(body.data).toMatchObject({
      name: 'Launch',
      conversation_type: 'project',
      project_id: 'proj_7',
      settings: { pinned: true },
      is_archived: false,
      member_count: 3,
      created_by: member.id,
    });

    const { members } = await owner.read(`/conversations/conv_${body.data.id}`);
    expect(members).toMatchObject([
      {
        id: member.id,
        role: 'admin',
        member_type: 'user',
        display_name: member.email.split('@')[0],
      },
      { id: owner.id, role: 'member' },
      { id: admin.id, role: 'member' },
    ]);
  });

  test.each(['group', 'direct'])(
    'a %s with a stranger is refused like an unknown id, and leaves nothing',
    async (type) => {
      const [owner, stranger] = await atOnce(2, () => newOwner(server));
      const attempt = async (id: string) => {
        const { body } = await owner.post('/conversations', {
          conversation_type: type,
          member_ids: [id],
        });
        return { ...body, request_id: null };
      };
      expect(await attempt(stranger.id)).toEqual(await attempt(randomUUID()));
      expect(await attempt(stranger.id)).toMatchObject({
        code: 'NOT_FOUND',
        details: [{ field: 'member_ids' }],
      });
      expect(await owner.read('/conversations')).toEqual([]);
    },
  );

  test('it takes another member, and a direct one exactly one', async () => {
    const { owner, admin, member } = await newTeam(server);
    for (const [conversation_type, member_ids] of [
      ['group', []],
      ['group', [owner.id]],
      ['direct', [admin.id, member.id]],
    ]) {
      const { body } = await owner.post('/conversations', { conversation_type, member_ids });
      expect(body).toMatchObject({ code: 'VALIDATION_ERROR', details: [{ field: 'member_ids' }] });
    }
  });

  test('two people have one direct conversation, however they race', async () => {
    const { owner, member } = await newTeam(server);
    const answers = await atOnce(10, (index) => {
      const [from, to] = index % 2 ? [owner, member] : [member, owner];
      return from.post('/conversations', { conversation_type: 'direct', member_ids: [to.id] });
    });
    expect(statusesOf(answers)).toEqual([...Array(9).fill(200), 201]);
    expect(new Set(answers.map(({ body }) => body.data.id)).size).toBe(1);
  });

  test('asking for a direct conversation that one had left returns to it', async () => {
    const { owner, member } = await newTeam(server);
    const first = await newConversation(owner, [member], { conversation_type: 'direct' });
    await member.ok('DELETE', `/conversations/${first.id}`);
    const again = await newConversation(member, [owner], { conversation_type: 'direct' });
    expect(again).toMatchObject({ id: first.id, member_count: 2 });
  });

  test('a thread hangs only from a message that its creator can see', async () => {
    const { owner, admin, member } = await newTeam(server);
    const { id } = await newConversation(owner, [admin]);
    const parent = await owner.create(`/conversations/${id}/messages`, { content: 'Topic' });
    const thread = {
      conversation_type: 'group',
      member_ids: [owner.id],
      parent_message_id: parent.id,
    };

    expect(await admin.create('/conversations', thread)).toMatchObject({
      parent_message_id: parent.id,
    });
    expect((await member.post('/conversations', thread)).status).toBe(404);
    await owner.ok('DELETE', `/conversations/${id}`);
    expect(await admin.read('/conversations')).toMatchObject([{ parent_message_id: null }]);
  });
});

describe('listing', () => {
  test('filters by type and archive state, last active first', async () => {
    const { owner, member } = await newTeam(server);
    const group = await newConversation(owner, [member]);
    const direct = await newConversation(owner, [member], { conversation_type: 'direct' });
    const archived = await newConversation(owner, [member]);
    await owner.ok('PATCH', `/conversations/${archived.id}`, { is_archived: true });
    await member.create(`/conversations/${group.id}/messages`, { content: 'Up' });

    const list = async (query: string) => idsOf(await member.read(`/conversations?${query}`));
    expect(await list('')).toEqual([group.id, direct.id]);
    expect(await list('archived=TRUE')).toEqual([group.id, archived.id, direct.id]);
    expect(await list('archived=0&type=direct')).toEqual([direct.id]);
  });

  test('three rows at offset 3 are an empty list with a total of 3', async () => {
    const { owner, member } = await newTeam(server);
    await atOnce(3, () => newConversation(owner, [member]));
    expect((await owner.get('/conversations?offset=3')).body).toMatchObject({
      data: [],
      pagination: { limit: 20, offset: 3, total: 3, hasMore: false },
    });
    expect((await owner.get('/conversations?limit=2')).body.pagination.hasMore).toBe(true);
  });
});

describe('changing and deleting', () => {
  test('only its admin changes it, and only the fields sent', async () => {
    const { owner, admin, member } = await newTeam(server);
    const made = await newConversation(member, [owner], {
      name: 'Old',
      description: 'Kept',
      settings: { a: 1 },
    });
    const path = `/conversations/${made.id}`;

    expect((await owner.patch(path, { name: 'No' })).status).toBe(403);
    expect((await admin.patch(path, { name: 'No' })).status).toBe(404);
    const changed = await member.ok('PATCH', path, { name: 'New', conversation_type: 'direct' });
    expect(changed).toEqual({ ...made, name: 'New', updated_at: expect.any(String) });
    expect(await member.ok('PATCH', path, { description: null })).toMatchObject({
      name: 'New',
      description: null,
    });
  });

  test('a member who deletes leaves, and the admin deletes it for all', async () => {
    const { owner, admin, member } = await newTeam(server);
    const path = `/conversations/${(await newConversation(member, [owner, admin])).id}`;
    await owner.create(`${path}/messages`, { content: 'Bye' });

    expect((await owner.delete(path)).body).toEqual({ success: true, left: true });
    expect((await owner.get(path)).status).toBe(404);
    expect(await admin.read(path)).toMatchObject({ member_count: 2 });
    expect((await member.delete(path)).body).toEqual({ success: true, deleted: true });
    expect((await admin.get(path)).status).toBe(404);
  });
});

describe('members', () => {
  test('any member adds one, twice is once, and a direct conversation takes none', async () => {
    const { owner, admin, member } = await newTeam(server);
    const path = `/conversations/${(await newConversation(owner, [member])).id}`;
    for (const answer of await atOnce(3, () =>
      member.post(`${path}/members`, { member_id: `usr_${admin.id}` }),
    )) {
      expect(answer).toMatchObject({
        status: 201,
        body: { success: true, added: true, member_id: admin.id },
      });
    }
    await member.create(`${path}/members`, { member_id: owner.id });
    expect(await admin.read(path)).toMatchObject({
      member_count: 3,
      members: [{ role: 'admin' }, {}, {}],
    });

    const direct = await newConversation(owner, [member], { conversation_type: 'direct' });
    expect(
      (await owner.post(`/conversations/${direct.id}/members`, { member_id: admin.id })).status,
    ).toBe(409);
  });

  test('a person cannot be added as an agent', async () => {
    const { owner, admin, member } = await newTeam(server);
    const { id } = await newConversation(owner, [member]);
    const { body } = await owner.post(`/conversations/${id}/members`, {
      member_id: admin.id,
      member_type: 'twin',
    });
    expect(body).toMatchObject({ code: 'NOT_FOUND', details: [{ field: 'member_id' }] });
  });

  test('only its admin removes others', async () => {
    const { owner, admin, member } = await newTeam(server);
    const path = `/conversations/${(await newConversation(member, [owner, admin])).id}`;
    expect((await owner.delete(`${path}/members/${admin.id}`)).status).toBe(403);
    expect((await member.delete(`${path}/members/${admin.id}`)).body).toEqual({
      success: true,
      removed: true,
      member_id: admin.id,
    });
    expect((await member.delete(`${path}/members/${admin.id}`)).status).toBe(404);
    expect((await owner.delete(`${path}/members/${owner.id}`)).status).toBe(200);
  });

  test('an admin who goes hands the role to the oldest human member', async () => {
    const { owner, admin, member } = await newTeam(server);
    const service = await newKey(owner, { kind: 'service' });
    const path = `/conversations/${(await newConversation(owner, [service, member, admin])).id}`;
    await owner.ok('DELETE', `${path}/members/${owner.id}`);
    const roles = async () => (await admin.read(path)).members.map((seat) => [seat.id, seat.role]);
    expect(await roles()).toEqual([
      [service.id, 'member'],
      [member.id, 'admin'],
      [admin.id, 'member'],
    ]);

    await owner.ok('DELETE', `/members/${member.id}`);
    expect(await roles()).toEqual([
      [service.id, 'member'],
      [admin.id, 'admin'],
    ]);
  });

  test('when all leave at once, the conversation is gone', async () => {
    const owner = await newOwner(server);
    const others = await atOnce(5, () => newColleague(owner));
    const { id } = await newConversation(owner, others);
    const answers = await Promise.all(
      [owner, ...others].map((person) =>
        person.delete(`/conversations/${id}/members/${person.id}`),
      ),
    );
    expect(statusesOf(answers)).toEqual(Array(6).fill(200));
    expect(
      await server.database.query('select from lvng.conversations where id = $1', [id]),
    ).toEqual([]);
  });
});
