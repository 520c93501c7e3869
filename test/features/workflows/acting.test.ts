import { expect, test } from 'vitest';
import { atOnce } from '../../support/client.ts';
import { newOwner } from '../../support/people.ts';
import { eventually } from '../../support/process.ts';
import { answering, holding, newReceiver } from '../../support/receiver.ts';
import { serverForFile } from '../../support/server.ts';
import { awaitRun, edges, http, newWorkflow, nodeIds, transform } from '../../support/workflows.ts';

const server = await serverForFile();
const owner = await newOwner(server);
const urlsOf = ({ requests }) => requests.map(({ url }) => url);

test('parallel branches are under way at once, and join', async () => {
  const receiver = await newReceiver(holding);
  const { start } = await newWorkflow(owner, {
    nodes: [
      { id: 'start', type: 'start' },
      ...['a', 'b', 'c'].map((id) => http(id, receiver.url)),
      transform('join', { bodies: '[branches.a.body, branches.b.body, branches.c.body]' }),
    ],
    edges: edges('start>a start>b start>c a>join b>join c>join'),
  });
  const path = await start();
  for (const { url, response } of (await receiver.awaitRequests(3)).toReversed()) response.end(url);
  expect((await awaitRun(owner, path)).outputs).toEqual({ bodies: ['/a', '/b', '/c'] });
});

test('a retry waits twice as long each time, holds no worker, and sends the same key', async () => {
  const receiver = await newReceiver(answering(503));
  const { start } = await newWorkflow(owner, [
    http('flaky', receiver.url, { retry: { attempts: 3, delay_seconds: 1000 } }),
  ]);
  const path = await start();
  const runId = path.split('/').at(-1);
  for (const seconds of [1000, 2000]) {
    const [{ left }] = await eventually(async () => {
      const resting = await server.database.query(
        `select extract(epoch from due_at - now())::float as left from lvng.workflow_runs
         where id = $1 and job_id is null and due_at > now()`,
        [runId],
      );
      expect(resting).toHaveLength(1);
      return resting;
    });
    expect(left / seconds).toBeCloseTo(1, 0);
    if (seconds === 2000) receiver.answer = answering(200);
    await server.database.query(
      `with step as (update lvng.workflow_steps set wake_at = now() where run_id = $1)
       update lvng.workflow_runs set due_at = now() where id = $1`,
      [runId],
    );
  }
  expect(await awaitRun(owner, path)).toMatchObject({
    status: 'completed',
    node_trace: [{ attempts: 3, error: null }],
  });
  expect(new Set(receiver.requests.map(({ headers }) => headers['idempotency-key'])).size).toBe(1);
});

test('each turn of a loop, and each run, has a key of its own', async () => {
  const receiver = await newReceiver();
  const { run } = await newWorkflow(owner, {
    nodes: [
      { id: 'start', type: 'start' },
      { id: 'loop', type: 'while_loop', config: { when: 'iteration < 2' } },
      http('call', receiver.url),
    ],
    edges: edges('start>loop loop:body>call call>loop'),
  });
  await atOnce(2, () => run());
  expect(new Set(receiver.requests.map(({ headers }) => headers['idempotency-key'])).size).toBe(4);
});

test('a failure names its node and cause, and `retry` goes on from there', async () => {
  const receiver = await newReceiver((request) =>
    answering(request.url === '/b' ? 422 : 200)(request),
  );
  const { path, run } = await newWorkflow(
    owner,
    ['a', 'b', 'c'].map((id) => http(id, receiver.url)),
  );
  const failed = await run();
  expect(failed).toMatchObject({ status: 'failed', failed_node_id: 'b' });
  expect(failed.error).toMatch(/^Node "b" failed: .*422/);

  receiver.answer = answering(200);
  await owner.create(`${path}/runs/${failed.id}/retry`);
  await awaitRun(owner, `${path}/runs/${failed.id}`, { status: 'completed', error: null });
  expect(urlsOf(receiver)).toEqual(['/a', '/b', '/b', '/c']);
});

test('when one branch fails, the one under way is kept, and a retry does not repeat it', async () => {
  const [slow, bad] = [await newReceiver(holding), await newReceiver(answering(400))];
  const { start } = await newWorkflow(owner, {
    nodes: [
      { id: 'start', type: 'start' },
      http('slow', slow.url),
      http('bad', bad.url),
      http('later', slow.url),
    ],
    edges: edges('start>slow start>bad slow>later'),
  });
  const path = await start();
  const [{ response }] = await slow.awaitRequests(1);
  await awaitRun(owner, path, {
    status: 'running',
    node_trace: [{}, { status: 'running' }, { status: 'failed' }],
  });
  response.end();
  await awaitRun(owner, path, { status: 'failed', failed_node_id: 'bad' });
  expect(urlsOf(slow)).toEqual(['/slow']);

  slow.answer = bad.answer = answering(200);
  await owner.create(`${path}/retry`);
  await awaitRun(owner, path, { status: 'completed' });
  expect(urlsOf(slow)).toEqual(['/slow', '/later']);
});

test('terminated while a step is in flight, it stays so, hangs up, and no later step runs', async () => {
  const receiver = await newReceiver(holding);
  const { start } = await newWorkflow(owner, [http('a', receiver.url), http('b', receiver.url)]);
  const path = await start();
  const [{ response }] = await receiver.awaitRequests(1);
  await owner.ok('DELETE', path);
  await eventually(() => expect(response.destroyed).toBe(true));

  const run = await owner.read(path);
  expect(run).toMatchObject({ status: 'terminated', node_trace: [{ status: 'cancelled' }] });
  expect(nodeIds(run)).toEqual(['a']);
  expect(urlsOf(receiver)).toEqual(['/a']);
});

test("a tenant with 10,000 queued runs has 50 at work, and another's run does not wait for them", async () => {
  const busy = await newOwner(server);
  const receiver = await newReceiver(holding);
  const { id, start } = await newWorkflow(busy, [
    http('slow', receiver.url, { timeout_seconds: 900 }),
  ]);
  for (let count = 0; count < 51; count++) await start();
  // The one that found no free slot is copied: starting them all would take most of a minute.
  await server.database.query(
    `insert into lvng.workflow_runs
     select (jsonb_populate_record(queued, jsonb_build_object('id', copy))).*
     from lvng.workflow_runs queued, (select gen_random_uuid() as copy from generate_series(2, 10000)) copies
     where workflow_id = $1 and job_id is null`,
    [id],
  );
  await receiver.awaitRequests(50);

  const { run } = await newWorkflow(owner, [transform('quick', { done: 'true' })]);
  expect(await run()).toMatchObject({ status: 'completed' });
  expect(receiver.requests).toHaveLength(50);

  receiver.requests[0].response.end();
  await receiver.awaitRequests(51);
  await busy.ok('DELETE', `/workflows/${id}`);
});
