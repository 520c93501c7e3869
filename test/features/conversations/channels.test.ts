import { describe, expect, test } from 'vitest';
import { atOnce, statusesOf } from '../../support/client.ts';
import { newConversation, newKey, newTeam } from '../../support/people.ts';
import { serverForFile } from '../../support/server.ts';

const server = await serverForFile();

describe('channels', () => {
  test('the whole customer is in a public one, and they are listed apart from conversations', async () => {
    const { owner, admin, member } = await newTeam(server);
    const channel = await member.create('/channels', { name: 'general', topic: 'Anything' });
    expect(channel).toMatchObject({
      channel_type: 'public',
      topic: 'Anything',
      workspace_id: owner.workspaceId,
    });
    const conversation = await newConversation(member, [owner]);

    const service = await newKey(owner, { kind: 'service' });
    const sent = await service.create('/messages', { channel_id: channel.id, content: 'Hello' });
    expect(await admin.read(`/conversations/${channel.id}/messages`)).toEqual([sent]);
    expect(await admin.read('/channels')).toMatchObject({
      channels: [{ id: channel.id, unread_count: 1 }],
      pagination: { total: 1 },
    });
    await admin.create(`/conversations/${channel.id}/read-receipts`, { message_ids: [sent.id] });
    expect((await admin.read(`/channels/${channel.id}`)).unread_count).toBe(0);

    expect(await member.read('/conversations')).toMatchObject([{ id: conversation.id }]);
    expect((await member.get(`/channels/${conversation.id}`)).status).toBe(404);
    expect((await member.delete(`/channels/${conversation.id}`)).status).toBe(404);
  });

  test('a private one has members, and is hidden from admins who are not among them', async () => {
    const { owner, admin, member } = await newTeam(server);
    const { id } = await member.create('/channels', {
      name: 'secret',
      channel_type: 'private',
      member_ids: [admin.id, member.id],
    });
    const answers = [
      await owner.get(`/channels/${id}`),
      await owner.delete(`/channels/${id}`),
      await owner.post('/messages', { channel_id: id, content: 'x' }),
    ];
    expect(statusesOf(answers)).toEqual([404, 404, 404]);
    expect((await owner.read('/channels')).channels).toEqual([]);

    await admin.create(`/conversations/${id}/members`, { member_id: owner.id });
    expect((await owner.read(`/channels/${id}`)).member_count).toBe(3);
  });

  test("its own admin, or a customer's who can read it, changes and deletes it, and its type is fixed", async () => {
    const { owner, admin, member } = await newTeam(server);
    const [theirs, owners] = [
      await member.create('/channels', { name: 'a', topic: 'Kept' }),
      await owner.create('/channels', { name: 'b' }),
    ];
    expect(
      statusesOf([
        await member.patch(`/channels/${owners.id}`, { name: 'x' }),
        await member.delete(`/channels/${owners.id}`),
      ]),
    ).toEqual([403, 403]);
    expect(
      await member.ok('PATCH', `/channels/${theirs.id}`, { name: 'c', channel_type: 'public' }),
    ).toMatchObject({ name: 'c', topic: 'Kept' });
    expect(
      (await member.patch(`/channels/${theirs.id}`, { name: 'd', channel_type: 'private' })).body
        .details,
    ).toMatchObject([{ field: 'channel_type' }]);
    expect(await admin.ok('PATCH', `/channels/${theirs.id}`, { topic: null })).toMatchObject({
      name: 'c',
      topic: null,
    });
    await admin.ok('DELETE', `/channels/${theirs.id}`);
    expect((await member.get(`/channels/${theirs.id}`)).status).toBe(404);
  });

  test('a public one outlives its creator, and goes with its workspace', async () => {
    const { owner, member } = await newTeam(server);
    const workspace = await member.create('/workspaces', { name: 'Brief' });
    const { id } = await member.create('/channels', { name: 'a', workspace_id: workspace.id });
    await member.create('/messages', { channel_id: id, content: 'Mine' });
    await owner.ok('DELETE', `/members/${member.id}`);
    expect(await owner.read(`/messages?channel_id=${id}`)).toHaveLength(1);
    await owner.ok('DELETE', `/workspaces/${workspace.id}`);
    expect((await owner.get(`/channels/${id}`)).status).toBe(404);
  });

  test('a confined key reaches, and creates in, only its workspace', async () => {
    const { owner, member } = await newTeam(server);
    const workspace = await owner.create('/workspaces', { name: 'Own' });
    const key = await newKey(owner, { workspace_id: workspace.id });
    const own = await key.create('/channels', { name: 'own', channel_type: 'private' });
    expect((await key.read('/channels')).channels).toMatchObject([
      { id: own.id, workspace_id: workspace.id },
    ]);
    expect(
      (await key.post('/channels', { name: 'x', workspace_id: owner.workspaceId })).status,
    ).toBe(404);

    for (const { id } of [
      await owner.create('/channels', { name: 'other' }),
      await newConversation(owner, [member]),
    ]) {
      const message = await owner.create('/messages', { channel_id: id, content: 'Out of reach' });
      const answers = [
        await key.get(`/messages?channel_id=${id}`),
        await key.post('/messages', { channel_id: id, content: 'x' }),
        await key.patch(`/messages/${message.id}`, { content: 'x' }),
        await key.delete(`/channels/${id}`),
      ];
      expect(statusesOf(answers)).toEqual([404, 404, 404, 404]);
    }
  });
});

describe('/messages', () => {
  test('only its author edits or deletes one, in any conversation', async () => {
    const { owner, admin, member } = await newTeam(server);
    const { id } = await newConversation(owner, [member]);
    const sent = await member.create(`/conversations/${id}/messages`, {
      content: 'Frist',
      metadata: { a: 1 },
    });
    const path = `/messages/${sent.id}`;
    expect([
      (await owner.patch(path, { content: 'x' })).status,
      (await owner.delete(path)).status,
      (await admin.delete(path)).status,
    ]).toEqual([403, 403, 404]);

    expect(await member.ok('PATCH', path, {})).toEqual(sent);
    expect(await member.ok('PATCH', path, { content: 'First' })).toEqual({
      ...sent,
      content: 'First',
      edited_at: expect.any(String),
    });
    expect(statusesOf(await atOnce(3, () => member.delete(path)))).toEqual([200, 404, 404]);
  });

  test('a thread is listed by its parent, and its replies outlive that', async () => {
    const { owner, member } = await newTeam(server);
    const { id: channel_id } = await owner.create('/channels', { name: 'a' });
    const parent = await owner.create('/messages', { channel_id, content: 'Question' });
    const reply = await member.create('/messages', {
      channel_id,
      content: 'Answer',
      parent_message_id: parent.id,
    });
    expect(
      (await owner.get(`/messages?channel_id=${channel_id}&parent_message_id=${parent.id}`)).body,
    ).toMatchObject({ data: [reply], pagination: { total: 1 } });
    expect(await owner.read(`/messages?channel_id=${channel_id}&offset=1`)).toEqual([parent]);

    await owner.ok('DELETE', `/messages/${parent.id}`);
    expect(await owner.read(`/messages?channel_id=${channel_id}`)).toEqual([
      { ...reply, parent_message_id: null },
    ]);
  });

  test('a deletion keeps the total and everyone’s unread count right', async () => {
    const { owner, admin, member } = await newTeam(server);
    const { id } = await newConversation(owner, [admin, member]);
    const [first] = await atOnce(2, () =>
      owner.create('/messages', { channel_id: id, content: 'x' }),
    );
    await admin.create(`/conversations/${id}/read-receipts`, { message_ids: [first.id] });
    await owner.ok('DELETE', `/messages/${first.id}`);
    const unread = await Promise.all(
      [owner, admin, member].map(
        async (person) => (await person.read(`/conversations/${id}`)).unread_count,
      ),
    );
    expect(unread).toEqual([0, 1, 1]);
    expect((await owner.get(`/messages?channel_id=${id}`)).body.pagination.total).toBe(1);
  });
});
