import { createHmac, randomUUID } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { calling, newAgent, obedientModel, ownerWith } from '../features/agents/scene.ts';
import { statusesOf } from '../support/client.ts';
import { dataOf, mutate } from '../support/graphql.ts';
import { callTool, connectMcp } from '../support/mcp.ts';
import { newColleague, newKey, newOwner, type Person } from '../support/people.ts';
import { eventually } from '../support/process.ts';
import { newReceiver } from '../support/receiver.ts';
import { serverForFile, serverForTest } from '../support/server.ts';
import { newWorkflow } from '../support/workflows.ts';
import { AGENCY } from './agency.ts';
import { configOf, fromSources, newFolder, tableOf } from './folders.ts';

const CODE = `
  import { createHmac } from 'node:crypto';
  const note = (db, text) => db.query(sql\`insert into app.logs (text) values (\${text})\`);
  const notify = defineJob({
    name: 'notify',
    input: z.object({ text: z.string(), url: z.string().optional() }),
    async run({ db, input, fetch }) {
      if (input.url) await fetch(input.url, { method: 'POST', body: new URLSearchParams({ text: input.text }) });
      await db.transaction(async ({ query }) => {
        const [{ count }] = await query(sql\`select count(*) from app.notes\`);
        await note({ query }, input.text + ' sees ' + count);
      });
    },
  });
  const doomed = defineJob({ name: 'doomed', attempts: 1, run() { throw new Error('No'); }, onGiveUp: ({ db }) => note(db, 'gave up') });
  const route = (name, more) => defineOperation({ name, summary: name, method: 'POST', path: '/api/app/' + name, access: { scope: 'projects:write' }, ...more });
  const operations = [
    route('projects_close', {
      path: '/api/app/projects/:id/close',
      body: z.object({ ending: z.string().optional(), url: z.string().optional() }),
      output: z.object({ code: z.string(), number: z.string() }),
      async handler({ db, params, body, enqueue, emit, afterCommit }) {
        const [project] = await db.query(sql\`update app.projects set open = false where id = \${params.id} returning *\`);
        if (!project) throw refuse(404, 'Project not found');
        await enqueue(notify, { text: 'closed', url: body.url });
        await emit('project.closed', { code: project.code });
        if (body.ending === 'refuse') throw refuse(422, 'Not today');
        if (body.ending === 'commit') await db.query(sql\` commit\`);
        if (body.ending === 'text') await db.query('select 1');
        if (body.ending === 'swallow') await db.query(sql\`select lvng_api.refuse(409, 'Busy')\`).catch(() => {});
        if (body.ending === 'forget') db.query(sql\`select lvng_api.refuse(409, 'Busy')\`);
        if (body.ending === 'nothing') await db.query(sql\`\`);
        if (body.ending === 'list') await db.query(sql\`select from app.projects where id in (\${['hunter2']})\`);
        if (body.ending === 'star') await db.query(sql\`select * from app.notes\`);
        if (body.ending === 'doom') await enqueue(doomed);
        afterCommit(() => { throw new Error('Only logged'); });
        return body.ending === 'misfit' ? {} : project;
      },
    }),
    route('report', {
      method: 'GET',
      access: { scope: 'reports:read' },
      query: z.object({ days: z.int().default(7), all: z.boolean().optional() }),
      output: z.object({ days: z.int(), user: z.string(), is_admin: z.boolean() }),
      handler: ({ query, caller }) => ({ days: query.days, user: caller.userId, is_admin: caller.isAdmin }),
    }),
    route('hook', {
      access: 'public',
      body: z.object({ customer: z.string() }),
      async handler({ rawBody, headers, body, asCustomer }) {
        if (headers['x-signature'] !== createHmac('sha256', 'secret').update(rawBody).digest('hex')) throw refuse(401, 'Wrong signature');
        return asCustomer(body.customer, ({ db }) => db.query(sql\`select body from app.notes\`));
      },
    }),
  ];
  const jobs = [
    notify,
    doomed,
    defineJob({ name: 'welcome', on: 'customer.created', run: ({ db }) => note(db, 'welcome') }),
    defineJob({ name: 'follow', on: ['note.created', 'project.closed'], async run({ db, input }) {
      const [{ count }] = await db.query(sql\`select count(*) from app.notes\`);
      await note(db, 'followed ' + (input.body ?? input.code) + ' of ' + count);
    } }),
    defineJob({ name: 'echo', on: 'app_task.created', run: ({ db }) => db.query(sql\`insert into app.tasks (title) values ('again')\`) }),
  ];
  const actions = [defineAction({
    name: 'notes.count', description: 'Counts notes.', scope: 'notes:read', readOnly: true,
    input: z.object({ plus: z.string().transform(Number) }),
    run: async ({ db, input }) => ({ count: (await db.query(sql\`select from app.notes\`)).length + input.plus }),
  })];`;

const folder = newFolder({
  ...AGENCY,
  'db/3-logs.sql': tableOf('logs', 'text text, user_id uuid default lvng_api.user_id()'),
  'lvng.config.ts': configOf(
    `{ operations, events: ['project.closed'], scopes: ['reports'], modules: [{ jobs, actions }] }`,
    CODE,
  ),
});
const [server, model] = await Promise.all([serverForFile(fromSources(folder)), obedientModel()]);
const [PROJECTS, NOTES] = ['~/api/app/projects', '~/api/app/notes'];

const awaitLog = (person, text: string) =>
  eventually(async () => {
    const rows = await person.read(`~/api/app/logs?text=${text}`);
    expect(rows).toHaveLength(1);
    return rows[0];
  });

async function scene(owner?: Person) {
  owner ??= await newOwner(server);
  const member = await newColleague(owner);
  const { id } = await owner.create(PROJECTS, { code: 'A' });
  await owner.create(NOTES, { body: 'of-owner' });
  return { owner, member, id, close: `${PROJECTS}/${id}/close` };
}

describe('a handler', () => {
  test('answers with what it returns, and its job acts as the caller', async () => {
    const { owner, member, close } = await scene();
    const receiver = await newReceiver();
    expect((await member.post(close, { url: receiver.url })).body).toEqual({
      code: 'A',
      number: '1',
    });
    expect(await awaitLog(owner, 'closed sees 0')).toMatchObject({ user_id: member.id });
    expect(receiver.requests.map(({ text }) => text)).toEqual(['text=closed']);
    expect(await awaitLog(owner, 'followed A of 1')).toMatchObject({ user_id: null });
    expect((await (await newOwner(server)).post(close)).body).toMatchObject({
      code: 'NOT_FOUND',
      message: 'Project not found',
    });
    expect((await (await newKey(owner, { scopes: ['read'] })).post(close)).status).toBe(403);
  });

  test.each([
    ['refuse', 422],
    ['swallow', 409],
    ['forget', 409],
    ['commit', 500],
    ['text', 500],
    ['misfit', 500],
  ])(
    'that ends by "%s" is answered with %i, and leaves no write, event or job',
    async (ending, status) => {
      const { owner, id, close } = await scene();
      const response = await fetch(server.url + close.slice(1), {
        method: 'POST',
        headers: owner.headers,
        body: JSON.stringify({ ending }),
      });
      expect(response.status).toBe(status);
      expect(await owner.read(`${PROJECTS}/${id}`)).toMatchObject({ open: true });
      const traces = `
      select from lvng.events where customer_id = $1 and name = 'project.closed'
      union all select from graphile_worker._private_jobs where payload::text like '%closed%' and payload::text like '%' || $1 || '%'
      union all select from app.logs where customer_id = $1 and text like 'closed%'`;
      expect(await server.database.query(traces, [owner.customerId])).toEqual([]);
    },
  );

  test.each([
    ['list', 400, /type uuid: "…"$/, '= any'],
    ['star', 403, /permission denied for table notes/, 'select * needs them all'],
  ])(
    'whose statement is a mistake, "%s", has its place and cause logged',
    async (ending, status, cause, fix) => {
      const { owner, close } = await scene();
      const answer = await owner.post(close, { ending });
      expect(answer.status).toBe(status);
      const lines = server.log.map((line) => JSON.parse(line));
      expect(
        lines.find(({ at, request_id }) => at && request_id === answer.body.request_id),
      ).toMatchObject({
        msg: expect.stringMatching(cause),
        at: expect.stringMatching(/lvng\.config\.ts:\d+/),
        fix: expect.stringContaining(fix),
      });
      expect(server.log.join()).not.toContain('hunter2');
    },
  );

  test('may send an empty statement', async () => {
    const { owner, close } = await scene();
    expect((await owner.post(close, { ending: 'nothing' })).status).toBe(200);
  });

  test('is also a GraphQL field, an MCP tool and an action', async () => {
    const { owner, id } = await scene();
    const answer = { code: 'A', number: '1' };
    expect((await mutate(owner, 'projectsClose', { id }, 'code number')).payload).toEqual(answer);
    expect(
      await callTool(
        await connectMcp(await newKey(owner, { scopes: ['write'] })),
        'projects_close',
        { id },
      ),
    ).toMatchObject(answer);
    expect(
      await owner.create('/actions/run', { action: 'projects_close', args: { id } }),
    ).toMatchObject({ result: answer });

    const key = await newKey(owner, { scopes: ['reports:read'] });
    expect((await key.get('~/api/app/report?days=3&all=true')).body).toEqual({
      days: 3,
      user: owner.id,
      is_admin: true,
    });
    expect((await key.get('~/api/app/report?days=x')).status).toBe(400);
    expect(await dataOf(key, '{ a: report { days } b: report(days: 2) { days isAdmin } }')).toEqual(
      { a: { days: 7 }, b: { days: 2, isAdmin: true } },
    );
  });

  test('that is public gets the raw body, and acts in the one customer that it names', async () => {
    const [{ owner }] = [await scene(), await scene()];
    const send = (customer: string, secret = 'secret') => {
      const text = `{ "customer":  "${customer}" }`;
      return server.anonymous
        .with({ 'x-signature': createHmac('sha256', secret).update(text).digest('hex') })
        .post('~/api/app/hook', text);
    };
    expect((await send(owner.customerId)).body).toEqual([{ body: 'of-owner' }]);
    expect(
      statusesOf([
        await send(owner.customerId, 'wrong'),
        await send(randomUUID()),
        await send('x'),
      ]),
    ).toEqual([401, 404, 404]);
  });
});

describe('a job', () => {
  test('that follows an event acts as the app: past the row rules, and within the customer', async () => {
    const [{ owner }] = [await scene(), await scene()];
    await awaitLog(owner, 'followed of-owner of 1');
    await awaitLog(owner, 'welcome');
  });

  test('has a last word when its attempts are used up', async () => {
    const { owner, close } = await scene();
    await owner.create(close, { ending: 'doom' });
    expect(await awaitLog(owner, 'gave up')).toMatchObject({ user_id: owner.id });
  });

  test('that causes the event that it follows comes to an end', async () => {
    const owner = await newOwner(server);
    await owner.create('~/api/app/tasks', { title: 'first' });
    await eventually(() => expect(server.log.join()).toContain('10 events in a row'));
    expect(await owner.read('~/api/app/tasks')).toHaveLength(11);
  });

  test('with cron runs once for each customer, however many servers there are', async () => {
    const ticking = newFolder({
      'db/1.sql': tableOf('ticks', 'key text'),
      'lvng.config.ts': configOf(
        `{ jobs: [defineJob({ name: 'tick', cron: '* * * * * *', run: ({ db }) => db.query(sql\`insert into app.ticks default values\`) })] }`,
      ),
    });
    const first = await serverForTest({ ...fromSources(ticking), LVNG_ROLE: 'api' });
    const owners = [await newOwner(first), await newOwner(first)];
    const startedAt = Date.now();
    for (const _ of [1, 2])
      await serverForTest({ ...fromSources(ticking), LVNG_ROLE: 'worker' }, first.database);
    for (const owner of owners) {
      const ticks = await eventually(async () => {
        const rows = await owner.read('~/api/app/ticks');
        expect(rows.length).toBeGreaterThanOrEqual(3);
        return rows;
      });
      expect(ticks.length).toBeLessThanOrEqual(Math.ceil((Date.now() - startedAt) / 1000));
    }
  });
});

describe("a workflow or an agent reaches the app's rows only as its caller", () => {
  test('in a run, which colleagues then do not see', async () => {
    const { owner, member } = await scene();
    await member.create(NOTES, { body: 'of-member' });
    const workflow = await newWorkflow(owner, [
      { id: 'read', type: 'integration', action: 'notes_list' },
    ]);
    const [ofOwner, ofMember] = [await workflow.run(), await workflow.run({}, {}, member)];
    expect([ofOwner, ofMember].map(({ outputs }) => outputs.data.map(({ body }) => body))).toEqual([
      ['of-owner'],
      ['of-member'],
    ]);
    expect((await member.get(`${workflow.path}/runs/${ofOwner.id}`)).status).toBe(404);
    expect((await member.get('/actions/runs')).text).not.toContain('of-owner');

    const key = await newKey(owner, { scopes: ['workflows:execute', 'workflows:read'] });
    const { text } = await key.post(`${workflow.path}/execute?wait=true`);
    expect(text).toContain('lacks the scope notes:read');
    expect(text).not.toContain('of-owner');
  });

  test('in a turn', async () => {
    const { owner, member } = await scene(await ownerWith(server, model));
    const agent = await newAgent(owner, { tools: ['notes_list', 'notes.count'] });
    const calls = [calling('notes_list'), calling('notes__count', { plus: '10' })].join('\n');
    expect((await agent.say(calls)).content).toMatch(/of-owner.*"count":11/);
    expect((await agent.say(calls, {}, member)).content).toMatch(/"data":\[\].*"count":10/);
    const key = await newKey(owner, { scopes: ['agents:execute'] });
    expect((await agent.say(calls, {}, key)).content).toMatch(
      /lacks the scope notes:read.*lacks the scope notes:read/,
    );
  });
});

test("an app sets its routes' rate limits", async () => {
  const limited = newFolder({
    'db/1.sql': tableOf('cats', 'name text') + tableOf('dogs', 'name text'),
    'lvng.config.ts': configOf(
      `{ rateLimit: 500, resources: [defineResource('dogs', { rateLimit: 1 })] }`,
    ),
  });
  const owner = await newOwner(
    await serverForTest({ ...fromSources(limited), LVNG_RATE_LIMIT_SCALE: '1' }),
  );
  const limits = [];
  for (const table of ['cats', 'dogs'])
    limits.push((await owner.get(`~/api/app/${table}`)).headers.get('x-ratelimit-limit'));
  expect(limits).toEqual(['500', '1']);
});
