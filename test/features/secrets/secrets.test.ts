import { expect, test } from 'vitest';
import { actionNode, echoing, history, httpNode, run } from '../actions/scene.ts';
import { atOnce, statusesOf } from '../../support/client.ts';
import { newKey, newOwner, newTeam } from '../../support/people.ts';
import { newReceiver } from '../../support/receiver.ts';
import { serverForFile } from '../../support/server.ts';
import { newWorkflow } from '../../support/workflows.ts';

const server = await serverForFile();
const VALUE = 'tok/Ä"b+c d\'9f3k2';
const secretsOf = ({ workspaceId }) => `/workspaces/${workspaceId}/secrets`;

test('a secret is saved, replaced and deleted by admins, audited, and never shown or stored in the clear', async () => {
  const { owner, member } = await newTeam(server);
  const path = secretsOf(owner);
  const first = await owner.post(path, { name: 'TOKEN', value: 'first-value' });
  const second = await owner.post(path, { name: 'TOKEN', value: 'second-value' });
  expect([first.status, second.status, second.body.data.id]).toEqual([
    201,
    200,
    first.body.data.id,
  ]);
  expect(await member.read(path)).toMatchObject([{ name: 'TOKEN', workflow_id: null }]);
  expect((await member.post(path, { name: 'MINE', value: 'x' })).status).toBe(403);
  expect((await member.delete(`${path}/TOKEN`)).status).toBe(403);

  const [{ value }] = await server.database.query(
    'select value from lvng_private.secret_values where id = $1',
    [first.body.data.id],
  );
  expect(value.includes('second-value')).toBe(false);

  const other = await owner.create(path, { name: 'OTHER', value: 'x' });
  await owner.ok('DELETE', `${path}/TOKEN`);
  await owner.ok('DELETE', `${path}/${other.id}`);
  expect((await owner.delete(`${path}/TOKEN`)).status).toBe(404);
  const log = await owner.get('/audit-log');
  expect(log.body.data.map(({ action }) => action)).toEqual(
    expect.arrayContaining(['secret.created', 'secret.updated', 'secret.deleted']),
  );
  expect(first.text + second.text + log.text + server.log.join()).not.toMatch(
    /(first|second)-value/,
  );
});

test('bad names and values are refused, and the limit of 200 holds in a race', async () => {
  const owner = await newOwner(server);
  const path = secretsOf(owner);
  for (const [field, body] of [
    ['name', { name: '1A', value: 'x' }],
    ['value', { name: 'A', value: '' }],
    ['value', { name: 'A', value: 'é'.repeat(5121) }],
  ]) {
    expect((await owner.post(path, body)).body.details).toMatchObject([{ field }]);
  }
  const answers = await atOnce(202, (index) => owner.post(path, { name: `S${index}`, value: 'x' }));
  expect(statusesOf(answers).slice(199)).toEqual([201, 409, 409]);
});

test("a workflow's secret overrides its workspace's, and another workspace's is out of reach", async () => {
  const owner = await newOwner(server);
  const receiver = await newReceiver();
  const nodes = [httpNode({ url: receiver.url, headers: { 'x-key': '{{secrets.KEY}}' } })];
  const elsewhere = await owner.create('/workspaces', { name: 'Elsewhere' });
  const [own, plain, far] = [
    await newWorkflow(owner, nodes),
    await newWorkflow(owner, nodes),
    await newWorkflow(owner, nodes, { workspace_id: elsewhere.id }),
  ];
  expect(own.warnings).toEqual([expect.stringContaining('no secret named KEY')]);
  await owner.create(secretsOf(owner), { name: 'KEY', value: 'of-the-workspace' });
  await owner.create(`${own.path}/secrets`, { name: 'KEY', value: 'of-the-workflow' });

  await own.run();
  await plain.run();
  expect(receiver.requests.map(({ headers }) => headers['x-key'])).toEqual([
    'of-the-workflow',
    'of-the-workspace',
  ]);
  expect(await far.run()).toMatchObject({
    status: 'failed',
    error: expect.stringContaining('no secret named KEY'),
  });

  const confined = await newKey(owner, { scopes: ['admin'], workspace_id: elsewhere.id });
  expect((await confined.post(secretsOf(owner), { name: 'KEY', value: 'x' })).status).toBe(404);
  expect((await confined.get(`${own.path}/secrets`)).status).toBe(404);
});

test.each([200, 400])(
  'a secret that comes back in a %i is masked in every spelling, everywhere',
  async (status) => {
    const { owner, member } = await newTeam(server);
    const receiver = await newReceiver(echoing(status));
    await owner.create(secretsOf(owner), { name: 'TOKEN', value: VALUE });
    const flow = await newWorkflow(owner, [
      httpNode({
        method: 'POST',
        url: `${receiver.url.replace('//', '//user:{{secrets.TOKEN}}@')}/{{secrets.TOKEN}}?key={{secrets.TOKEN}}`,
        headers: { 'x-key': 'Key {{secrets.TOKEN}}' },
        body: { token: '{{secrets.TOKEN}}' },
      }),
    ]);
    const ended = await flow.run({}, {}, member);

    const [request] = receiver.requests;
    expect(new URL(request.url, receiver.url).searchParams.get('key')).toBe(VALUE);
    expect(JSON.parse(request.text)).toEqual({ token: VALUE });
    const basic = Buffer.from(`user:${VALUE}`).toString('base64');
    expect(request.headers.authorization).toBe(`Basic ${basic}`);

    const events = await owner.get(`${flow.path}/runs/${ended.id}/events`);
    const shown = JSON.stringify([ended, await history(owner), events.text, server.log]);
    expect(shown).toContain('Key ***');
    expect(shown).not.toContain('9f3k2');
    expect(shown).not.toContain(basic.slice(10, 26));
  },
);

test('what a run writes inside the server holds no secret either, however short', async () => {
  const owner = await newOwner(server);
  const channel = await owner.create('/channels', { name: 'news' });
  await owner.create(secretsOf(owner), { name: 'PIN', value: 'z7q' });
  const flow = await newWorkflow(owner, [
    actionNode('conversation.post_message', {
      conversation_id: channel.id,
      message: 'PIN {{secrets.PIN}}',
    }),
  ]);
  await flow.run();
  expect(await owner.read(`/messages?channel_id=${channel.id}`)).toMatchObject([
    { content: 'PIN ***' },
  ]);
});

test("neither a run's inputs nor a direct call's arguments expand a secret", async () => {
  const owner = await newOwner(server);
  const receiver = await newReceiver();
  await owner.create(secretsOf(owner), { name: 'TOKEN', value: VALUE });
  const text = '{{secrets.TOKEN}} ${1 + 1}';
  await (
    await newWorkflow(owner, [httpNode({ method: 'POST', url: receiver.url, body: '{{text}}' })])
  ).run({ text });
  await run(owner, 'http.request', { method: 'POST', url: receiver.url, body: text });
  expect(receiver.requests.map((request) => request.text)).toEqual([text, text]);
});

test("a member's inputs cannot choose the host that a secret goes to", async () => {
  const { owner, member } = await newTeam(server);
  const receiver = await newReceiver();
  await owner.create(secretsOf(owner), { name: 'TOKEN', value: VALUE });
  await owner.create(secretsOf(owner), { name: 'BASE', value: receiver.url });
  const flowTo = (url: string) =>
    newWorkflow(owner, [httpNode({ url, headers: { 'x-key': '{{secrets.TOKEN}}' } })]);
  const inputs = { base: receiver.url, host: `127.0.0.1:${receiver.port}`, none: '' };

  for (const url of [
    '{{base}}/a',
    'http://{{host}}/a',
    'http:///{{host}}',
    '{{secrets.BASE}}{{none}}',
  ]) {
    expect((await (await flowTo(url)).run(inputs, {}, member)).error).toContain('computed host');
  }
  expect(receiver.requests).toEqual([]);
  expect((await (await flowTo('{{secrets.BASE}}/{{host}}')).run(inputs, {}, member)).status).toBe(
    'completed',
  );
  expect((await (await flowTo('{{base}}/a')).run(inputs)).status).toBe('completed');
});
