import { expect, test } from 'vitest';
import {
  awaitTask,
  calling,
  messagesOf,
  newAgent,
  newTool,
  obedientModel,
  ownerWith,
} from '../features/agents/scene.ts';
import { lapseLeases, newCluster } from '../support/cluster.ts';
import { answering, holding } from '../support/receiver.ts';

const model = await obedientModel();

test('after SIGKILL between a call and its result, a task goes on and a session stays usable', async () => {
  const cluster = await newCluster();
  const first = await cluster.start();
  const owner = await ownerWith(first, model);
  const [done, ofTask, ofSession] = [
    await newTool(owner, 'done'),
    await newTool(owner, 'task'),
    await newTool(owner, 'session'),
  ];
  ofTask.answer = ofSession.answer = holding;
  const agent = await newAgent(owner, { tools: ['done', 'task', 'session'] });
  const title = `${calling('done')}\n${calling('task')}`;
  const task = await owner.create('/tasks', { agent: agent.id, title });
  await agent.stream(calling('session'), { session_id: 's' });
  await Promise.all([ofTask.awaitRequests(1), ofSession.awaitRequests(1)]);
  ofTask.answer = answering(200);

  await first.stop('SIGKILL');
  await lapseLeases(cluster.database);
  const later = owner.on(await cluster.start());
  await agent.say('again', { session_id: 's' }, later);
  expect(await messagesOf(later, 's')).toMatchObject([
    { role: 'user' },
    { tool_calls: [{ tool: 'session' }] },
    { role: 'tool', status: 'interrupted' },
    { content: 'again' },
    { content: 'You said: again' },
  ]);
  await awaitTask(later, task.id, 'completed');
  const keys = ofTask.requests.map(({ headers }) => headers['idempotency-key']);
  expect(keys).toEqual([keys[0], keys[0]]);
  expect([done.requests.length, ofSession.requests.length]).toEqual([1, 1]);
});
