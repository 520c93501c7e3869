// Which model answers, with whose key and on whose budget. /workflows/parse stands for any use of one.
import { beforeEach, expect, test } from 'vitest';
import { parseConfig } from '../../../server/core/config.ts';
import { awayFromEndOf } from '../../support/clock.ts';
import { atOnce, type Client } from '../../support/client.ts';
import { addModel, MODEL_KEY, operatorModel } from '../../support/models.ts';
import { newColleague, newKey, newOwner } from '../../support/people.ts';
import { answering, newReceiver } from '../../support/receiver.ts';
import { serverForFile, serverForTest } from '../../support/server.ts';

const server = await serverForFile();
const BROUGHT_KEY = 'sk-brought-for-one-request';

/** Unlike aimock, it keeps the keys that it is sent. Each answer takes 100 tokens. */
async function newProvider() {
  const content = JSON.stringify({ nodes: [{ id: 'start', type: 'start' }] });
  const receiver = await newReceiver(({ response }) =>
    response.end(
      JSON.stringify({
        choices: [{ index: 0, message: { role: 'assistant', content }, finish_reason: 'stop' }],
        usage: { prompt_tokens: 90, completion_tokens: 10 },
      }),
    ),
  );
  const last = () =>
    `${receiver.bodies().at(-1).model} ${receiver.requests.at(-1).headers.authorization}`;
  return Object.assign(receiver, { last });
}

const use = (caller: Client, fields = {}) =>
  caller.post('/workflows/parse', { instruction: 'Do nothing', ...fields });
const stateOf = ({ status, headers }) => `${status} ${headers.get('x-budget-state')}`;

beforeEach(() => awayFromEndOf('day'));

test("the named model answers, else the default, else the oldest, else the operator's", async () => {
  const provider = await newProvider();
  // The operator's address needs no allowance.
  const hosted = await serverForTest(
    { ...operatorModel(provider), LVNG_OUTBOUND_ALLOW: '' },
    server.database,
  );
  const owner = await newOwner(server);
  await use(owner.on(hosted));
  expect(provider.last()).toBe('gpt-4o-mini Bearer sk-operator-0123456789');

  const both = owner.on(await serverForTest(operatorModel(provider), server.database));
  const chosen = async (model?: string) => (await use(both, { model }), provider.last());
  await addModel(owner, provider, { name: 'vectors', kind: 'embedding', is_default: true });
  const old = await addModel(owner, provider, { name: 'Old', model: 'old', api_key: null });
  const fresh = await addModel(owner, provider, { name: 'New', model: 'new' });
  expect(await chosen()).toBe('old Bearer');
  await owner.ok('PATCH', `/models/${fresh.id}`, { is_default: true });
  for (const name of [undefined, 'unknown', 'vectors'])
    expect(await chosen(name)).toBe(`new Bearer ${MODEL_KEY}`);
  for (const name of ['OLD', old.id]) expect(await chosen(name)).toBe('old Bearer');
});

test("a model at its provider's own address is not called without a key", async () => {
  const owner = await newOwner(server);
  await owner.create('/models', { name: 'bare', provider: 'anthropic', model: 'claude-haiku-4-5' });
  const { status, body } = await use(owner);
  expect([status, body.code, body.message]).toEqual([
    503,
    'MODEL_NOT_CONFIGURED',
    expect.stringContaining('api_key'),
  ]);
});

test('a key that a request brings is used for that request, and kept nowhere', async () => {
  const [owner, provider] = [await newOwner(server), await newProvider()];
  await addModel(owner, provider);
  await addModel(owner, provider, { name: 'local', provider: 'ollama', model: 'llama3.2' });
  const bringing = (headers = {}) => owner.with({ 'X-Model-API-Key': BROUGHT_KEY, ...headers });

  await use(bringing({ 'idempotency-key': 'one' }));
  expect(provider.last()).toBe(`gpt-4o Bearer ${BROUGHT_KEY}`);
  await use(bringing({ 'X-Model-Provider': 'Ollama', 'X-Model-Name': 'qwen3' }));
  expect(provider.last()).toBe(`qwen3 Bearer ${BROUGHT_KEY}`);
  await use(owner);
  expect(provider.last()).toBe(`gpt-4o Bearer ${MODEL_KEY}`);

  provider.answer = ({ response }) =>
    response.writeHead(400).end(JSON.stringify({ error: { message: `Bad ${BROUGHT_KEY}` } }));
  expect((await use(bringing())).body.message).toBe('The model main failed (HTTP 400): Bad ***');
  const tables = await server.database.query(
    `select format('%I.%I', schemaname, tablename) as name from pg_tables where schemaname like 'lvng%'`,
  );
  const rows = await server.database.query(
    tables.map(({ name }) => `select t::text from ${name} t`).join(' union all '),
  );
  for (const key of [BROUGHT_KEY, MODEL_KEY])
    expect(JSON.stringify([rows, server.log])).not.toContain(key);

  for (const [caller, field] of [
    [owner.with({ 'X-Model-Name': 'costly' }), 'X-Model-API-Key'],
    [bringing({ 'X-Model-Provider': 'nobody' }), 'X-Model-Provider'],
    [bringing({ 'X-Model-Provider': 'azure_openai' }), 'X-Model-Name'],
    [bringing({ 'X-Model-Provider': 'azure_openai', 'X-Model-Name': 'mine' }), 'X-Model-Provider'],
  ] as const) {
    expect((await use(caller)).body.details).toMatchObject([{ field }]);
  }
});

test("an admin's budget warns, then refuses until it is raised or the day ends", async () => {
  const [owner, provider] = [await newOwner(server), await newProvider()];
  await addModel(owner, provider);
  const member = await newColleague(owner);
  await owner.ok('PUT', '/usage/budget', { daily_tokens: 120 });
  const answers = [await use(member), await use(member), await use(member)];
  expect(answers.map(stateOf)).toEqual(['200 ok', '200 warn', '402 block']);
  expect([answers[2].body.code, provider.requests.length]).toEqual(['BUDGET_EXCEEDED', 2]);
  expect(await owner.read('/usage/budget')).toMatchObject({
    daily_tokens: 120,
    used_today: 200,
    state: 'block',
    plan: { used_today: 0 },
  });
  expect(stateOf(await use(member.with({ 'X-Model-API-Key': BROUGHT_KEY })))).toBe('200 ok');

  await server.database.query(
    'update lvng_private.token_totals set day = day - 1 where customer_id = $1',
    [owner.customerId],
  );
  expect(stateOf(await use(member))).toBe('200 ok');
  await owner.ok('PUT', '/usage/budget', { daily_tokens: 0 });
  expect(stateOf(await use(member))).toBe('402 block');
  await owner.ok('PUT', '/usage/budget', { daily_tokens: null });
  expect(stateOf(await use(member))).toBe('200 ok');
});

test("the plan's budget holds on the operator's model, whatever key is brought, and its refusals stay in the log", async () => {
  const provider = await newProvider();
  const hosted = await serverForTest({ ...operatorModel(provider), LVNG_RATE_LIMIT_SCALE: '1' });
  await hosted.database.query(
    `update lvng_private.plans set tokens_per_day = 100 where name = 'free'`,
  );
  const [owner, other] = [await newOwner(hosted), await newOwner(hosted)];
  await owner.ok('PUT', '/usage/budget', { daily_tokens: 1_000_000 });
  const answers = [
    await use(owner),
    await use(owner),
    await use(owner.with({ 'X-Model-API-Key': BROUGHT_KEY })),
  ];
  expect(answers.map(stateOf)).toEqual(['200 ok', '402 block', '402 block']);
  await addModel(owner, provider);
  expect(stateOf(await use(owner))).toBe('200 ok');

  provider.answer = ({ response }) =>
    response
      .writeHead(429, { 'retry-after': '7' })
      .end(JSON.stringify({ error: { message: 'org-operator is over' } }));
  const limited = await use(other);
  expect([limited.status, limited.body.code, limited.body.retryAfter]).toEqual([
    429,
    'MODEL_RATE_LIMITED',
    7,
  ]);
  expect(limited.text).not.toContain('org-operator');
  await expect.poll(() => hosted.log.join()).toContain('org-operator');
  provider.answer = answering(500);
  expect((await use(other)).body.code).toBe('MODEL_ERROR');
});

test('every token is counted, also when calls race, by whatever is asked for', async () => {
  const [owner, provider] = [await newOwner(server), await newProvider()];
  await addModel(owner, provider);
  const key = await newKey(owner);
  await atOnce(12, (index) => use(index % 3 ? key : owner));

  const { body } = await owner.get('/usage?group_by=key,Model');
  expect(body.data).toMatchObject([
    { model: 'main', api_key_id: key.id, requests: 8, input_tokens: 720, output_tokens: 80 },
    { model: 'main', api_key_id: null, total_tokens: 400 },
  ]);
  expect(body.totals).toEqual({
    requests: 12,
    input_tokens: 1080,
    output_tokens: 120,
    total_tokens: 1200,
  });
  expect(await owner.read('/usage?to=2020-01-01T10:00:00Z')).toEqual([]);
  for (const query of ['group_by=colour', 'from=2027-02-30'])
    expect((await owner.get(`/usage?${query}`)).status).toBe(400);
});

test.for([
  [{ LVNG_MODEL_NAME: 'gpt-4o' }, 'set both'],
  [{ LVNG_MODEL_PROVIDER: 'OpenAI', LVNG_MODEL_NAME: 'gpt-4o' }, 'set LVNG_MODEL_API_KEY'],
  [{ LVNG_MODEL_PROVIDER: 'ollama', LVNG_MODEL_NAME: 'qwen3' }, 'set LVNG_MODEL_BASE_URL'],
  [{ LVNG_MODEL_PROVIDER: 'acme' }, 'must be one of: openai,'],
] as const)('half of a model in the settings stops the start: %j', ([settings, fix]) => {
  expect(() => parseConfig(settings)).toThrow(fix);
});
