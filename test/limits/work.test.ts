// Limits that show only once work has begun: on sockets, on what grows, and on what others answer.
import { Readable } from 'node:stream';
import { createGzip } from 'node:zlib';
import { expect, test } from 'vitest';
import { docxOf, newLibrary } from '../features/knowledge/scene.ts';
import { atOnce } from '../support/client.ts';
import { listenForTest } from '../support/listener.ts';
import { addModel } from '../support/models.ts';
import { newOwner } from '../support/people.ts';
import { eventually } from '../support/process.ts';
import { connect, graphqlSocket } from '../support/sockets.ts';
import { newWorkflow, transform } from '../support/workflows.ts';
import { KB, listOf, MB, smallHeapServer, text } from './scene.ts';

const server = await smallHeapServer();
const owner = await newOwner(server);
const MESSAGE_TOO_BIG = 1009;

test.each([64 * KB + 1, 20 * MB])('a Socket.io message of %i bytes', (bytes) =>
  atOnce(4, async () => {
    const { socket } = await connect(owner);
    const closed = new Promise((resolve) => socket.once('disconnect', (_, why) => resolve(why)));
    socket.emit('typing', text(bytes));
    expect(await closed).toMatchObject({ context: { code: MESSAGE_TOO_BIG } });
  }),
);

test.each([MB + 1, 20 * MB])('a GraphQL socket message of %i bytes', (bytes) =>
  atOnce(4, async () => {
    const { subscribe, state } = graphqlSocket(owner);
    subscribe(text(bytes));
    await eventually(() => expect(state.closedWith).toBe(MESSAGE_TOO_BIG));
  }),
);

test.each([
  ['a text that doubles', "text.replace('a', text)", /1 MB|steps/],
  ['a list that repeats a text', 'items.map(x, text)', /1 MB|steps/],
  ['a template that repeats a text', '{{text}}'.repeat(400), /1 MB|steps/],
  ['loops in loops', 'items.all(x, items.all(y, items.all(z, true)))', /1000000 steps|1 second/],
  ['a long pattern', "'a'.matches(text.substring(0, 1001))", /1000 characters/],
  ['a pattern of many states', `'a'.matches('${'a{1000}'.repeat(100)}')`, /10000 states/],
])('%s fails its node', async (_what, value, cause) => {
  const flow = await newWorkflow(owner, [transform('grow', { value })]);
  const inputs = { text: text(100_000), items: listOf(10_000, (index) => index) };
  for (const run of await atOnce(2, () => flow.run(inputs))) expect(run.error).toMatch(cause);
});

test('a DOCX file that unpacks past its limit fails', async () => {
  const { add } = await newLibrary(server);
  const file = await add('large.docx', docxOf(' '.repeat(200 * MB)));
  expect([file.status, file.error]).toEqual(['failed', expect.stringContaining('200 MB')]);
});

/** It answers every request with that beginning, and then with text for as long as it is read. */
function endlessDouble(type: string, beginning: string, isCompressed = false) {
  function* pieces() {
    yield beginning;
    for (;;) yield text(64 * KB);
  }
  return listenForTest((_request, response) => {
    const source = Readable.from(pieces());
    response.writeHead(200, {
      'content-type': type,
      ...(isCompressed && { 'content-encoding': 'gzip' }),
    });
    response.on('close', () => source.destroy());
    (isCompressed ? source.pipe(createGzip()) : source).pipe(response);
  });
}

test.each([false, true])('an endless answer to an action, compressed: %s', async (isCompressed) => {
  const { url } = await endlessDouble('application/json', '"', isCompressed);
  const call = () => owner.post('/actions/run', { action: 'http.request', args: { url } });
  for (const { body } of await atOnce(6, call)) expect(body.message).toContain('1 MB');
});

test.each([
  ['application/json', '"'],
  ['text/event-stream', 'data: "'],
])('an endless answer from an MCP server, as %s', async (type, beginning) => {
  const { url } = await endlessDouble(type, beginning);
  const add = (index: number) =>
    owner.post('/mcps', { name: `${type.slice(0, 4)}${index}`, config: { url } });
  for (const answer of await atOnce(4, add)) expect(answer.text).toContain('4 MB');
});

test.each(['model', 'remote agent'])('an endless answer from a %s', async (kind) => {
  const double = await endlessDouble('text/event-stream', 'data: "');
  const admin = await newOwner(server);
  await addModel(admin, double);
  await admin.create('/agents', {
    name: 'Helper',
    ...(kind !== 'model' && { remote_url: double.url }),
  });
  const turns = await atOnce(4, () => admin.post('/agents/helper/message', { message: 'Hi' }));
  for (const { status, body } of turns)
    expect([status, body.message]).toEqual([502, expect.stringContaining('32 MB')]);
});
