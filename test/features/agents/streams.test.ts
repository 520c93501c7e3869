import { once } from 'node:events';
import { expect, test, vi } from 'vitest';
import { advanceClock } from '../../support/clock.ts';
import { newColleague, newKey, newUser, nowInSeconds } from '../../support/people.ts';
import { eventually } from '../../support/process.ts';
import { holding } from '../../support/receiver.ts';
import { serverForFile, serverForTest } from '../../support/server.ts';
import {
  calling,
  messagesOf,
  newAgent,
  newTool,
  obedientModel,
  ownerWith,
  slowModel,
} from './scene.ts';

const [server, obedient] = await Promise.all([serverForFile(), obedientModel()]);

async function setScene(fields = {}, on = server) {
  const model = await slowModel();
  const owner = await ownerWith(on, model);
  return { model, owner, agent: await newAgent(owner, fields) };
}

test('headers and deltas flush at once, uncompressed, with heartbeats while the model is silent', async () => {
  const quick = await serverForTest({ timings: { heartbeatEveryMs: 200 } }, server.database);
  const { model, owner, agent } = await setScene({}, quick);
  const stream = await agent.stream('hi', {}, owner.with({ 'accept-encoding': 'gzip' }));
  const headers = Object.fromEntries(stream.response.headers);
  expect(headers).toMatchObject({ 'content-type': 'text/event-stream', 'x-accel-buffering': 'no' });
  expect(headers['content-encoding']).toBeUndefined();
  await model.say('One\n\n');
  await stream.awaitText('One\n\n');
  await expect.poll(stream.raw, { timeout: 60_000 }).toContain(': heartbeat');
  await model.say('two');
  await model.finish();
  expect((await stream.end()).named('message')).toEqual([{ content: 'One\n\ntwo' }]);
});

test('when the client hangs up, the model is stopped, and the partial reply saved and counted', async () => {
  const { model, owner, agent } = await setScene();
  const stream = await agent.stream('hi', { session_id: 's' });
  const stopped = once(await model.say('Half a'), 'close');
  await stream.awaitText('Half a');
  stream.hangUp();
  await stopped;

  const next = await agent.stream('go on', { session_id: 's' });
  await model.finish(2);
  await next.end();
  expect(model.bodies()[1].messages.map(({ content }) => content)).toEqual([
    'hi',
    'Half a',
    'go on',
  ]);
  expect((await messagesOf(owner, 's'))[1]).toMatchObject({ status: 'interrupted' });
  expect((await owner.read('/usage'))[0].output_tokens).toBe(2);
});

test.each(['end', 'destroy'])(
  "a model's stream that stops short by %s is an error",
  async (how) => {
    const { model, owner, agent } = await setScene();
    const stream = await agent.stream('hi', { session_id: 's' });
    const response = await model.say('Half a');
    await stream.awaitText('Half a');
    response[how]();
    expect((await stream.end()).events.at(-1)).toMatchObject({
      name: 'error',
      data: { code: 'MODEL_ERROR' },
    });
    expect((await messagesOf(owner, 's'))[1]).toMatchObject({
      content: 'Half a',
      status: 'interrupted',
    });
  },
);

test('a hang-up between a call and its result leaves a result for every call', async () => {
  const owner = await ownerWith(server, obedient);
  const shop = await newTool(owner);
  shop.answer = holding;
  const agent = await newAgent(owner, { tools: ['orders.lookup'] });
  const lookUp = calling('orders__lookup');
  const stream = await agent.stream(`${lookUp}\n${lookUp}`, { session_id: 's' });
  await shop.awaitRequests(1);
  stream.hangUp();

  await agent.say('again', { session_id: 's' });
  const interrupted = expect.stringContaining('ended before this call had a result');
  expect(obedient.lastTexts().slice(2)).toEqual([interrupted, interrupted, 'again']);
  expect(shop.requests).toHaveLength(1);
});

test.each(['key', 'member'])('nothing more is delivered once the %s is gone', async (what) => {
  const { model, owner, agent } = await setScene();
  const caller = await (what === 'key' ? newKey(owner) : newColleague(owner));
  const stream = await agent.stream('hi', { session_id: 's' }, caller);
  await model.say('Before');
  await stream.awaitText('Before');
  await owner.ok('DELETE', `/${what === 'key' ? 'api-keys' : 'members'}/${caller.id}`);
  await model.say(' after');
  await stream.end();
  expect(stream.text()).toBe('Before');
  expect(stream.order()).toEqual(['message_delta', 'error']);
  if (what === 'member') return;
  expect(stream.named('error')).toMatchObject([{ code: 'UNAUTHORIZED' }]);
  await eventually(async () =>
    expect((await messagesOf(owner, 's'))[1].content).toMatch(/^Before/),
  );
});

test('a stream ends when its token expires', async () => {
  const { model, owner, agent } = await setScene();
  const brief = await newUser(server, { sub: owner.id, exp: nowInSeconds() + 600 });
  const stream = await agent.stream('hi', {}, brief);
  await model.say('Before');
  await expect.poll(stream.raw).toContain('Before');
  advanceClock(601_000);
  await model.say('After');
  await stream.end();
  expect(stream.raw()).not.toContain('After');
  expect(stream.events.at(-1)).toMatchObject({ name: 'error', data: { code: 'UNAUTHORIZED' } });
});

test('a stream outlasts a harmless change of its key', async () => {
  const { model, owner, agent } = await setScene();
  const key = await newKey(owner);
  const stream = await agent.stream('hi', {}, key);
  await owner.ok('PATCH', `/api-keys/${key.id}`, { name: 'Renamed' });
  await model.say('Whole');
  await model.finish();
  expect((await stream.end()).order()).toEqual(['message_delta', 'message', 'done']);
});

test('a server that stops lets a streamed turn finish', async () => {
  const first = await serverForTest({}, server.database);
  const { model, agent } = await setScene({}, first);
  const stream = await agent.stream('hi');
  await model.say('Half a');
  await stream.awaitText('Half a');
  const stopped = first.stop();
  await model.say(' loaf');
  await model.finish();
  expect((await stream.end()).order()).toEqual(['message_delta', 'message', 'done']);
  expect(stream.text()).toBe('Half a loaf');
  await stopped;
});

test('a turn that outlasts the stop is ended in time, and what was said is saved', async () => {
  const first = await serverForTest();
  const { model, owner, agent } = await setScene({}, first);
  const stream = await agent.stream('hi', { session_id: 's' });
  await model.say('Half a');
  await stream.awaitText('Half a');
  vi.useFakeTimers({ toFake: ['setTimeout'] });
  const stopped = first.stop();
  vi.advanceTimersByTime(24_000).useRealTimers();
  await stopped;
  expect((await stream.end()).named('error')).toMatchObject([{ code: 'SERVICE_UNAVAILABLE' }]);
  const later = owner.on(await serverForTest({}, first.database));
  expect((await messagesOf(later, 's'))[1].content).toBe('Half a');
});

test('guarded output is not sent before it passes, and a word split over deltas is found', async () => {
  const guardrails = { output: [{ type: 'ban_list', words: ['swordfish'], message: 'Not that' }] };
  const { model, owner, agent } = await setScene({ guardrails });
  const blocked = await agent.stream('hi', { session_id: 's' });
  await model.say('It is sword');
  await model.say('fish');
  await model.finish();
  expect((await blocked.end()).events).toMatchObject([
    { name: 'error', data: { code: 'GUARDRAIL_BLOCKED', message: 'Not that' } },
  ]);
  expect(await messagesOf(owner, 's')).toMatchObject([{ role: 'user' }]);

  const passed = await agent.stream('hi');
  await model.say('It is a sword', 2);
  await model.finish(2);
  expect((await passed.end()).text()).toBe('It is a sword');
});

test('reasoning comes as thinking', async () => {
  const owner = await ownerWith(server, obedient, { provider: 'anthropic' });
  obedient.double.prependFixture({
    match: { userMessage: 'ponder' },
    response: { content: 'Yes', reasoning: 'Hmm' },
  });
  const stream = await (await newAgent(owner)).stream('ponder');
  expect((await stream.end()).events.slice(0, 2)).toEqual([
    { name: 'thinking', data: { content: 'Hmm' } },
    { name: 'message_delta', data: { content: 'Yes' } },
  ]);
});
