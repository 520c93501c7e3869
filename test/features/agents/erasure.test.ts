import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { actionNode, history, run } from '../actions/scene.ts';
import { holding } from '../../support/receiver.ts';
import { serverForFile } from '../../support/server.ts';
import { newWorkflow } from '../../support/workflows.ts';
import { awaitTask, calling, newAgent, newTool, obedientModel, ownerWith } from './scene.ts';

const [server, model] = await Promise.all([serverForFile(), obedientModel()]);

/** Every table of the database, the job queue's too, that has the text in some row. */
async function tablesHolding(text: string) {
  const tables = await server.database.query(`
    select oid::regclass::text as name from pg_class
    where relkind = 'r' and relnamespace::regnamespace::text ~ '^(lvng|graphile)'`);
  const searches = tables.map(
    ({ name }) => `select '${name}' as name from ${name} t where strpos(t::text, $1) > 0`,
  );
  const rows = await server.database.query(`${searches.join(' union ')} order by 1`, [text]);
  return rows.map(({ name }) => name);
}

async function setScene() {
  const owner = await ownerWith(server, model);
  const receiver = await newTool(owner);
  await newTool(owner, 'orders.refund', { confirmation_required: true });
  await newAgent(owner, { name: 'Aide' });
  const agent = await newAgent(owner, {
    memory: true,
    tools: ['orders.lookup', 'orders.refund', 'handoff'],
    can_spawn: ['aide'],
  });
  return { owner, agent, receiver, text: `private-${randomUUID()}` };
}

test("erasing an end user leaves their text in no table, and others' where it is", async () => {
  const { owner, agent, text } = await setScene();
  const flow = await newWorkflow(owner, [actionNode('orders.lookup', { id: '{{reason}}' })]);
  await owner.create(`${flow.path}/triggers`, { type: 'event', event: 'escalation.created' });
  const once = () => owner.with({ 'idempotency-key': randomUUID() });
  const identity = { external_id: text, name: text };
  const message = [
    calling('memory_store', { content: text }),
    calling('memory_recall'),
    calling('orders__lookup', { id: text }),
    calling('orders__refund', { id: text }),
    calling('spawn_aide', { message: text }),
    calling('handoff', { reason: text }),
  ].join('\n');
  const { end_user_id } = await agent.say(message, { identity, session_id: text }, once());
  await once().create(`/sessions/${text}/messages`, { content: text });
  await once().create('/end-users', identity);
  const task = await once().create('/tasks', { agent: agent.id, title: text, identity });
  await awaitTask(owner, task.id, 'completed');
  await flow.awaitRuns(1);

  const kept = `kept-${randomUUID()}`;
  await agent.say(calling('memory_store', { content: kept }), { identity: { external_id: 'b' } });
  await run(owner, 'orders.lookup', { id: kept }, { metadata: { end_user_id } });
  const [copies, { length: calls }] = [await tablesHolding(kept), await history(owner)];
  expect(await tablesHolding(text)).toEqual(
    expect.arrayContaining([
      'lvng.action_payloads',
      'lvng.action_runs',
      'lvng.approvals',
      'lvng.events',
      'lvng.workflow_runs',
      'lvng_private.idempotent_answers',
    ]),
  );

  await owner.ok('DELETE', `/end-users/${end_user_id}`);
  expect(await tablesHolding(text)).toEqual([]);
  expect(
    await server.database.query(
      'select from lvng_private.action_fences where customer_id = $1 and held is not null',
      [owner.customerId],
    ),
  ).toEqual([]);
  expect(await owner.read('/approvals')).toEqual([]);
  expect(await tablesHolding(kept)).toEqual(copies);
  const records = await history(owner);
  expect([records.length, records[0].args]).toEqual([calls, { id: kept }]);
});

test('a turn that is under way writes nothing back after the erasure', async () => {
  const { owner, agent, receiver, text } = await setScene();
  await newAgent(owner, { name: 'Clerk', tools: ['orders.lookup'] });
  await owner.ok('PATCH', agent.path, { can_spawn: ['clerk'] });
  receiver.answer = holding;
  const { id } = await owner.create('/end-users', { external_id: 'a' });
  const message = [1, 2].map(() => calling('orders__lookup', { id: text })).join('\n');
  const turn = agent.try(calling('spawn_clerk', { message }), { identity: { external_id: 'a' } });
  const [{ response }] = await receiver.awaitRequests(1);

  await owner.ok('DELETE', `/end-users/${id}`);
  response.end(text);
  expect((await turn).status).toBe(409);
  expect([await tablesHolding(text), receiver.requests.length]).toEqual([[], 1]);
});

test.each(['/memories', ''])('DELETE /agents/:id%s reaches the copies of notes', async (rest) => {
  const { owner, agent, text } = await setScene();
  const message = `${calling('memory_store', { content: text })}\n${calling('memory_recall')}`;
  const { session_id } = await agent.say(message);
  await owner.ok('DELETE', `/sessions/${session_id}`);
  expect(await tablesHolding(text)).toEqual(['lvng.action_payloads', 'lvng.agent_memories']);
  await owner.ok('DELETE', agent.path + rest);
  expect(await tablesHolding(text)).toEqual([]);
});

test('the upgrade erases what release 0.1.0 left of an erased end user', async () => {
  const { agent, text } = await setScene();
  const { end_user_id } = await agent.say(calling('orders__refund', { id: text }), {
    identity: { external_id: 'a' },
  });
  await server.database.query(`
    begin; set local lvng.is_erasing = true; delete from lvng.end_users where id = '${end_user_id}'; commit`);
  expect(await tablesHolding(text)).toEqual(['lvng.action_payloads', 'lvng.approvals']);
  await server.database.query(readFileSync('db/0111-erased-end-users.sql', 'utf8'));
  expect(await tablesHolding(text)).toEqual([]);
});
