import { expect, onTestFinished, test } from 'vitest';
import type { Client } from '../../support/client.ts';
import { newKey, newOwner } from '../../support/people.ts';
import { eventually } from '../../support/process.ts';
import { newReceiver } from '../../support/receiver.ts';
import { serverForFile } from '../../support/server.ts';
import { connect } from '../../support/sockets.ts';
import { approval, awaitRun, edges, newWorkflow, transform } from '../../support/workflows.ts';

const server = await serverForFile();
const other = await serverForFile({ timings: { heartbeatEveryMs: 200 } }, server.database);
const owner = await newOwner(server);

const parse = (text: string) =>
  [...text.matchAll(/^(?:id: (\d+)\n)?event: (.+)\ndata: (.+)\n\n/gm)].map(
    ([, id, event, data]) => ({ ...JSON.parse(data), eventId: Number(id), event }),
  );

/** Reads the stream as it comes. */
async function open(client: Client, runPath: string) {
  const hangUp = new AbortController();
  onTestFinished(() => hangUp.abort());
  const response = await fetch(`${client.url}/api/v2${runPath}/events`, {
    headers: client.headers,
    signal: hangUp.signal,
  });
  const stream = {
    text: '',
    headers: response.headers,
    hangUp: () => hangUp.abort(),
    ended: undefined as Promise<unknown>,
  };
  stream.ended = (async () => {
    for await (const chunk of response.body.pipeThrough(new TextDecoderStream()))
      stream.text += chunk;
  })().catch(() => {});
  return stream;
}

test("an ended run's events are there from the start or from Last-Event-ID, with their payloads", async () => {
  const { id, path, run } = await newWorkflow(owner, {
    nodes: ['a', 'b', 'c', 'd'].map((name) => transform(name, { name: `"${name}"` })),
    edges: edges('a>b a>c b>d c>d'),
  });
  const { id: run_id } = await run();
  const eventsPath = `${path}/runs/${run_id}/events`;
  const events = parse((await owner.get(eventsPath)).text);
  const step = ['node:start', 'node:complete'];
  expect(events.map(({ event }) => event)).toEqual(
    [
      'run:start',
      [...step, 'fan-out', 'edge:traversed', 'edge:traversed'],
      [...step, 'edge:traversed', 'fan-in:waiting', ...step, 'edge:traversed'],
      ['fan-in:ready', ...step, 'run:complete', 'run:result'],
    ].flat(),
  );
  expect(events[0]).toMatchObject({ type: 'run:start', run_id, workflow_id: id, total_nodes: 4 });
  expect(events[2]).toMatchObject({
    node_id: 'a',
    node_type: 'transform',
    output_preview: '{"name":"a"}',
    duration_ms: expect.any(Number),
  });
  expect(events[9]).toMatchObject({ node_id: 'd', arrived: 1, expected: 2 });
  expect(events.at(-1)).toMatchObject({
    id: run_id,
    status: 'completed',
    output: { name: 'd' },
    error: null,
  });

  const after = (cursor: unknown) =>
    owner.with({ 'last-event-id': `${cursor as string}` }).get(eventsPath);
  expect(parse((await after(events[4].eventId)).text)).toEqual(events.slice(5));
  expect([(await after(events.at(-1).eventId)).status, (await after('x')).status]).toEqual([
    204, 400,
  ]);
});

test('a live one flushes at once on any server, by SSE and by run:join, with heartbeats, and ends with the run', async () => {
  const runPath = await (
    await newWorkflow(owner, [approval('ask'), transform('after', {})])
  ).start();
  const [stream, quitter] = [
    await open(owner.on(other).with({ 'accept-encoding': 'gzip' }), runPath),
    await open(owner, runPath),
  ];
  const socket = await connect(owner.on(other));
  expect(await socket.emit('run:join', { runId: runPath.slice(-36) })).toMatchObject({
    success: true,
  });
  expect(Object.fromEntries(stream.headers)).toMatchObject({
    'content-type': 'text/event-stream',
    'x-accel-buffering': 'no',
    'cache-control': 'no-store, no-transform',
  });
  expect(stream.headers.has('content-encoding')).toBe(false);

  await eventually(() =>
    expect(parse(stream.text).slice(-2)).toMatchObject([
      { event: 'node:waiting_approval', approval_prompt: 'ask?' },
      { event: 'run:paused', paused_at_node_id: 'ask' },
    ]),
  );
  quitter.hangUp();
  await eventually(() => expect(stream.text).toContain(': heartbeat'));
  await owner.create(`${runPath}/approve`);
  await stream.ended;

  const names = parse(stream.text).map(({ event }) => event);
  expect(names).toEqual(expect.arrayContaining(['run:resumed', 'run:result']));
  await socket.awaitNamed('run:result');
  expect(
    socket
      .events()
      .map(({ name }) => name)
      .filter((name) => !name.includes('.')),
  ).toEqual(names);
  expect(
    socket
      .events()
      .map(({ name }) => name)
      .filter((name) => name.includes('.')),
  ).toEqual(['workflow.started', 'approval.requested', 'workflow.completed']);
});

test('a stream ends when its key is revoked, with nothing more', async () => {
  const runPath = await (await newWorkflow(owner, [approval('ask')])).start();
  await awaitRun(owner, runPath, { status: 'pending_approval' });
  const key = await newKey(owner);
  const stream = await open(key, runPath);
  await eventually(() => expect(stream.text).toContain('run:paused'));
  await owner.ok('DELETE', `/api-keys/${key.id}`);
  await owner.create(`${runPath}/approve`);
  await stream.ended;
  expect(parse(stream.text).slice(-2)).toMatchObject([
    { event: 'run:paused' },
    { event: 'error', code: 'UNAUTHORIZED' },
  ]);
});

test('a replay goes on past a failure that was retried', async () => {
  const { path, run } = await newWorkflow(owner, [transform('bad', { x: 'missing' })]);
  const runPath = `${path}/runs/${(await run()).id}`;
  await owner.create(`${runPath}/retry`);
  await awaitRun(owner, runPath);
  expect(
    parse((await owner.get(`${runPath}/events`)).text).filter(
      ({ event }) => event === 'node:error',
    ),
  ).toMatchObject([{ attempt: 1 }, { attempt: 2 }]);
});

test("webhooks get a run's start and end, and none of its progress", async () => {
  const user = await newOwner(server);
  const receiver = await newReceiver();
  await user.create('/developer/webhooks', { url: receiver.url, events: ['*'] });
  const { id, run } = await newWorkflow(user, [transform('a', { n: 'n + 1' })]);
  const completed = await run({ n: 1 });
  await receiver.awaitRequests(2);
  await run();
  await receiver.awaitRequests(4);
  expect(receiver.bodies()).toMatchObject([
    { event: 'workflow.started' },
    {
      event: 'workflow.completed',
      data: { run_id: completed.id, workflow_id: id, outputs: { n: 2 } },
    },
    { event: 'workflow.started' },
    { event: 'workflow.failed', data: { error: expect.stringContaining('Node "a"') } },
  ]);
});
