import { randomUUID } from 'node:crypto';
import * as fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { atOnce, type Client } from '../../support/client.ts';
import { newConversation, newTeam } from '../../support/people.ts';
import { serverForFile } from '../../support/server.ts';

const server = await serverForFile();

async function scene() {
  const team = await newTeam(server);
  const { id } = await newConversation(team.owner, [team.member]);
  return { ...team, id, path: `/conversations/${id}`, messages: `/conversations/${id}/messages` };
}

async function walk(reader: Client, path: string, limit: number) {
  const seen = [];
  for (let cursor = ''; cursor !== null;) {
    const { body } = await reader.get(`${path}?limit=${limit}&cursor=${cursor}`);
    seen.push(...body.data);
    expect(body.pagination.hasMore).toBe(body.pagination.cursor !== null);
    cursor = body.pagination.cursor;
  }
  return seen;
}

describe('sending', () => {
  test('the author is the caller, whatever the body says', async () => {
    const { owner, member, id, path, messages } = await scene();
    const sent = await member.create(messages, {
      content: 'Hi',
      message_type: 'system',
      user_id: owner.id,
    });
    expect(sent).toMatchObject({
      conversation_id: id,
      user_id: member.id,
      message_type: 'system',
      metadata: {},
    });
    expect((await owner.read(path)).updated_at).toBe(sent.created_at);
  });

  test('any text and metadata come back as they were sent', async () => {
    const { owner, messages } = await scene();
    const text = fc.string({ unit: 'binary' }).map((value) => value.replaceAll('\0', ''));
    await fc.assert(
      fc.asyncProperty(
        text,
        fc.dictionary(text, fc.oneof(text, fc.integer(), fc.boolean())),
        async (tail, metadata) => {
          const content = ` '); drop table x; -- $1 \\ ${tail}`;
          const sent = await owner.create(messages, { content, metadata });
          expect([sent.content, sent.metadata]).toEqual([content, { ...metadata }]);
        },
      ),
      { seed: 1, numRuns: 40 },
    );
  });

  test('the limit is 40,000 characters, not bytes or UTF-16 units', async () => {
    const { owner, messages } = await scene();
    expect((await owner.post(messages, { content: '😀'.repeat(40_000) })).status).toBe(201);
    const { body } = await owner.post(messages, { content: 'a'.repeat(40_001) });
    expect(body.details).toEqual([
      { field: 'content', message: 'must have at most 40,000 characters' },
    ]);
    expect((await owner.post(messages, { content: ' \n' })).status).toBe(400);
  });

  test("a reply's parent is in the same conversation", async () => {
    const { owner, member, messages } = await scene();
    const parent = await owner.create(messages, { content: 'Question' });
    const reply = { content: 'Answer', parent_message_id: `msg_${parent.id}` };
    expect(await member.create(messages, reply)).toMatchObject({ parent_message_id: parent.id });

    const other = `/conversations/${(await newConversation(owner, [member])).id}/messages`;
    expect((await member.post(other, reply)).body.details).toMatchObject([
      { field: 'parent_message_id' },
    ]);
    expect((await member.get(other)).body.pagination.total).toBe(0);
  });
});

describe('paging', () => {
  test('five messages of one microsecond, in pages of two, come once each', async () => {
    const { owner, id, messages } = await scene();
    for (const content of 'abcde') await owner.create(messages, { content });
    await server.database.query(
      'update lvng.messages set created_at = now() where conversation_id = $1',
      [id],
    );
    expect((await walk(owner, messages, 2)).map(({ content }) => content).join('')).toBe('edcba');
  });

  test('a walk among racing writers has no gap and no repeat', async () => {
    const { owner, member, messages } = await scene();
    const writing = atOnce(60, (index) =>
      (index % 2 ? owner : member).create(messages, { content: `${index}` }),
    );
    const during = await atOnce(5, () => walk(owner, messages, 3));
    await writing;
    const after = await walk(owner, messages, 7);
    expect(after).toHaveLength(60);
    for (const seen of [...during, after]) {
      expect(seen.map(({ number }) => number)).toEqual(seen.map((_, index) => seen.length - index));
    }
  });

  test('a page of large messages ends early, and the walk goes on', async () => {
    const { owner, messages } = await scene();
    await atOnce(45, () =>
      owner.create(messages, { content: 'x', metadata: { text: 'x'.repeat(250_000) } }),
    );
    expect(await owner.read(`${messages}?limit=200`)).toHaveLength(42);
    expect(await walk(owner, messages, 200)).toHaveLength(45);
  });

  test('the limit is clamped to 200, and a made-up cursor is refused', async () => {
    const { owner, messages } = await scene();
    await atOnce(201, () => owner.create(messages, { content: 'x' }));
    const { body } = await owner.get(`${messages}?limit=5000`);
    expect([body.data.length, body.pagination.total]).toEqual([200, 201]);
    expect(await owner.read(messages)).toHaveLength(50);
    expect((await owner.get(`${messages}?cursor=nonsense`)).body.details).toMatchObject([
      { field: 'cursor' },
    ]);
  });
});

describe('read receipts', () => {
  test('unread leaves out your own messages, and marking twice is once', async () => {
    const { owner, member, path, messages } = await scene();
    const [first, second] = await atOnce(2, () => owner.create(messages, { content: 'Ping' }));
    const unread = async (reader: Client) =>
      (await reader.read('/conversations?unread=1')).map((row) => row.unread_count);
    expect([await unread(owner), await unread(member)]).toEqual([[], [2]]);

    const own = await member.create(messages, { content: 'Pong' });
    await atOnce(3, () =>
      member.create(`${path}/read-receipts`, { message_ids: [first.id, own.id] }),
    );
    expect([await unread(owner), await unread(member)]).toEqual([[1], [1]]);

    const { body } = await member.post(`${path}/read-receipts`, {
      message_ids: [first.id, second.id, second.id],
    });
    expect(body).toEqual({ success: true, marked_read: 2 });
    expect(await unread(member)).toEqual([]);
  });

  test('one unknown id marks nothing', async () => {
    const { owner, member, path, messages } = await scene();
    const { id } = await owner.create(messages, { content: 'Ping' });
    const { body } = await member.post(`${path}/read-receipts`, {
      message_ids: [id, randomUUID()],
    });
    expect(body).toMatchObject({ code: 'NOT_FOUND', details: [{ field: 'message_ids' }] });
    expect((await member.read(path)).unread_count).toBe(1);
  });

  test('someone who comes back has only the messages of others to read', async () => {
    const { owner, member, path, messages } = await scene();
    await member.create(messages, { content: 'Mine' });
    await owner.create(messages, { content: 'Theirs' });
    await member.ok('DELETE', path);
    await owner.create(`${path}/members`, { member_id: member.id });
    expect((await member.read(path)).unread_count).toBe(1);
  });
});
