import { once } from 'node:events';
import { describe, expect, test } from 'vitest';
import type { Client } from '../../support/client.ts';
import { newColleague, newConversation, newKey, newOwner } from '../../support/people.ts';
import { eventually } from '../../support/process.ts';
import { holding, newReceiver } from '../../support/receiver.ts';
import { serverForFile } from '../../support/server.ts';
import { awaitTask, calling, newAgent, newTool, obedientModel, ownerWith } from './scene.ts';

const [server, model] = await Promise.all([serverForFile(), obedientModel()]);
const lookUp = calling('orders__lookup', { id: 7 });
const tools = ['orders.lookup'];

describe('a task', () => {
  test('is done in the background, for its owner alone, and its session can go on', async () => {
    const owner = await ownerWith(server, model);
    const [agent, member] = [await newAgent(owner), await newColleague(owner)];
    const task = await member.create('/tasks', {
      agent: 'helper',
      title: 'Sum',
      description: 'up',
    });
    expect(task).toMatchObject({ status: 'pending', agent: 'helper' });
    expect((await awaitTask(member, task.id, 'completed')).result).toBe('You said: Sum\n\nup');
    expect(await member.read('/tasks?status=completed&agent=helper')).toHaveLength(1);
    expect(await owner.read('/tasks')).toEqual([]);
    expect((await member.delete(`/tasks/${task.id}`)).status).toBe(409);
    await agent.say('more', { session_id: task.session_id }, member);
    expect(model.lastTexts()).toHaveLength(3);
  });

  test('needs input for a confirmation, and goes on once it has it', async () => {
    const owner = await ownerWith(server, model);
    const shop = await newTool(owner);
    const agent = await newAgent(owner, { tools, confirm_before: tools });
    const { id, session_id } = await owner.create('/tasks', { agent_id: agent.id, title: lookUp });
    const { call_id } = (await awaitTask(owner, id, 'needs_input')).confirmation;
    expect((await agent.try('hi', { session_id })).status).toBe(409);
    const path = `/sessions/${session_id}/respond`;
    expect((await owner.create(path, { call_id, answers: ['approve'] })).status).toBe(
      'in_progress',
    );
    expect((await awaitTask(owner, id, 'completed')).result).toContain('shipped');
    expect(shop.requests).toHaveLength(1);
  });

  test('that is cancelled stops, and stays cancelled', async () => {
    const owner = await ownerWith(server, model);
    const shop = await newTool(owner);
    shop.answer = holding;
    await newAgent(owner, { tools });
    const { id } = await owner.create('/tasks', { agent: 'helper', title: `forever\n${lookUp}` });
    const stopped = once((await shop.awaitRequests(1))[0].response, 'close');
    await awaitTask(owner, id, 'in_progress');
    expect((await owner.ok('DELETE', `/tasks/${id}`)).status).toBe('cancelled');
    await stopped;
    await eventually(async () =>
      expect(await owner.read('/actions/runs')).not.toMatchObject([{ status: 'running' }]),
    );
    expect([(await owner.read(`/tasks/${id}`)).status, shop.requests.length]).toEqual([
      'cancelled',
      1,
    ]);
  });

  test('fails with the reason when the model does, or the steps run out', async () => {
    const owner = await ownerWith(server, model);
    await newTool(owner);
    await newAgent(owner, { tools, max_steps: 1 });
    const errorOf = async (title: string) => {
      const { id } = await owner.create('/tasks', { agent: 'helper', title });
      return (await awaitTask(owner, id, 'failed')).error;
    };
    expect(await errorOf(lookUp)).toContain('ran out of steps');
    model.double.nextRequestError(400, { message: 'Too odd' });
    expect(await errorOf('hi')).toContain('Too odd');
  });

  test('fails, saying so, when its owner is removed', async () => {
    const owner = await ownerWith(server, model);
    const [member, shop] = [await newColleague(owner), await newTool(owner)];
    shop.answer = holding;
    await newAgent(owner, { tools });
    const { id } = await member.create('/tasks', { agent: 'helper', title: lookUp });
    await shop.awaitRequests(1);
    await owner.ok('DELETE', `/members/${member.id}`);
    await eventually(async () =>
      expect(
        await server.database.query('select status, error from lvng.agent_tasks where id = $1', [
          id,
        ]),
      ).toEqual([{ status: 'failed', error: expect.stringContaining('was removed') }]),
    );
  });
});

describe('in a conversation', () => {
  async function talkWith(owner: Client, agents, others = [], conversation_type = 'group') {
    const member_types = Object.fromEntries(agents.map(({ id }) => [id, 'twin']));
    const fields = { conversation_type, member_types };
    const { id } = await newConversation(owner, [...agents, ...others], fields);
    const path = `/conversations/${id}/messages`;
    const tasks = (caller = owner) => caller.read(`/tasks?conversation_id=${id}`);
    return {
      id,
      tasks,
      post: (content: string, mentions?: unknown[], caller = owner) =>
        caller.create(path, { content, metadata: { mentions } }),
      /** Oldest first, once there are that many. */
      awaitMessages: (count: number) =>
        eventually(async () => {
          const messages = await owner.read(path);
          expect(messages).toHaveLength(count);
          return messages.toSorted((a, b) => a.number - b.number);
        }),
    };
  }

  test('an agent answers every message of a direct one, knowing what came before', async () => {
    const owner = await ownerWith(server, model);
    const agent = await newAgent(owner);
    const { post, awaitMessages } = await talkWith(owner, [agent], [], 'direct');
    const asked = await post('one');
    expect((await awaitMessages(2))[1]).toMatchObject({
      user_id: agent.id,
      message_type: 'twin',
      content: 'You said: one',
      metadata: { in_reply_to: asked.id },
    });
    await post('two');
    await awaitMessages(4);
    expect(model.lastTexts()).toEqual(['one', 'You said: one', 'two']);
    expect([await owner.read('/sessions'), await owner.read('/tasks')]).toEqual([[], []]);
  });

  test('elsewhere it answers a mention by one who may execute, and never another agent', async () => {
    const owner = await ownerWith(server, model);
    const [one, two] = [await newAgent(owner, { memory: true }), await newAgent(owner)];
    const { post, tasks, awaitMessages } = await talkWith(owner, [one, two]);
    await post('to nobody');
    await post('no scope', [one.id], await newKey(owner, { scopes: ['write'] }));
    expect(await tasks()).toEqual([]);

    await post(`say @${one.slug} @${two.slug}`, [`twn_${one.id.toUpperCase()}`, { id: two.id }]);
    const replies = (await awaitMessages(5)).slice(3);
    expect(new Set(replies.map(({ user_id }) => user_id))).toEqual(new Set([one.id, two.id]));
    expect(await tasks()).toMatchObject([{ status: 'completed' }, { status: 'completed' }]);
    expect(model.lastTexts()[1]).toMatch(/.: to nobody$/);
    expect(model.requests.slice(-2).map((request) => request.tools)).toEqual([
      undefined,
      undefined,
    ]);
  });

  test('what its tool posts is not answered again', async () => {
    const owner = await ownerWith(server, model);
    const agent = await newAgent(owner, { tools: ['conversation.post_message'] });
    const { id, post, tasks, awaitMessages } = await talkWith(owner, [agent], [], 'direct');
    await post(calling('conversation__post_message', { conversation_id: id, message: 'echo' }));
    await awaitMessages(3);
    expect(await tasks()).toHaveLength(1);
  });

  test("it acts as the author, asks them to confirm, and a private talk's events stay private", async () => {
    const owner = await ownerWith(server, model);
    const [author, partner] = [await newColleague(owner), await newColleague(owner)];
    const [shop, hook] = [await newTool(owner), await newReceiver()];
    const webhook = await owner.create('/developer/webhooks', {
      url: hook.url,
      events: ['agent.*'],
    });
    const agent = await newAgent(owner, { tools, confirm_before: tools });
    const { post, awaitMessages } = await talkWith(author, [agent], [partner]);
    await post(lookUp, ['helper']);
    const { session_id, call_id } = (await awaitMessages(2))[1].metadata;
    const respond = (caller) =>
      caller.post(`/sessions/${session_id}/respond`, { call_id, answers: ['approve'] });
    expect((await respond(partner)).status).toBe(404);
    await respond(author);
    expect((await awaitMessages(3))[2].content).toContain('shipped');
    expect(shop.requests).toHaveLength(1);
    expect(await owner.read('/actions/runs')).toEqual([]);
    expect(await owner.read(`/developer/webhooks/${webhook.id}/deliveries`)).toEqual([]);
  });

  test("a member's call that no admin could see is refused, and not left waiting", async () => {
    const owner = await ownerWith(server, model);
    const [author, shop] = [await newColleague(owner), await newTool(owner)];
    await owner.create('/action-policies', { action: 'orders.*', decision: 'pending_approval' });
    const { post, awaitMessages } = await talkWith(author, [await newAgent(owner, { tools })]);
    await post(lookUp, ['helper']);
    expect((await awaitMessages(2))[1].content).toContain('began in a private conversation');
    expect([await author.read('/approvals'), shop.requests]).toEqual([[], []]);
  });

  test('one that only agents are left in is deleted', async () => {
    const owner = await newOwner(server);
    const { id } = await talkWith(owner, [await newAgent(owner)]);
    await owner.ok('DELETE', `/conversations/${id}/members/${owner.id}`);
    expect(
      await server.database.query('select from lvng.conversations where id = $1', [id]),
    ).toEqual([]);
  });

  test('it says why it cannot answer, and leaves when it is deleted', async () => {
    const owner = await newOwner(server);
    const agent = await newAgent(owner);
    const { id, post, awaitMessages } = await talkWith(owner, [agent], [], 'direct');
    await post('hi');
    expect((await awaitMessages(2))[1]).toMatchObject({
      message_type: 'system',
      content: expect.stringContaining('No model is set up'),
    });
    await owner.ok('DELETE', agent.path);
    expect((await owner.read(`/conversations/${id}`)).member_count).toBe(1);
  });
});
