import { describe, expect, test } from 'vitest';
import { atOnce, statusesOf } from '../../support/client.ts';
import { newConversation, newKey, newOwner, newTeam } from '../../support/people.ts';
import { eventually } from '../../support/process.ts';
import { serverForFile } from '../../support/server.ts';
import { newWorkflow, transform } from '../../support/workflows.ts';

const server = await serverForFile();
const noJobsLeft = () =>
  eventually(async () =>
    expect(await server.database.query('select from graphile_worker._private_jobs')).toEqual([]),
  );

describe('by event', () => {
  const echo = [transform('a', { heard: 'content' })];
  const onMessages = { type: 'event', event: 'message.created' };

  test('an event that meets `when` starts one run, and a condition that fails is shown', async () => {
    const owner = await newOwner(server);
    const { path, awaitRuns } = await newWorkflow(owner, echo);
    const trigger = await owner.create(`${path}/triggers`, {
      ...onMessages,
      when: 'metadata.level > 1',
    });
    const { id: channel_id } = await owner.create('/channels', { name: 'general' });
    for (const level of [1, 2])
      await owner.create('/messages', {
        channel_id,
        content: `Level ${level}`,
        metadata: { level },
      });
    expect(await awaitRuns(1)).toMatchObject([
      {
        outputs: { heard: 'Level 2' },
        source: 'trigger',
        source_id: trigger.id,
        inputs: { event: 'message.created' },
      },
    ]);

    await owner.create('/messages', { channel_id, content: 'No level' });
    await eventually(async () =>
      expect((await owner.read(`${path}/triggers/${trigger.id}`)).last_error).toContain('level'),
    );
    await owner.ok('PATCH', `${path}/triggers/${trigger.id}`, { enabled: false, when: null });
    await owner.create('/messages', { channel_id, content: 'Unheard' });
    await noJobsLeft();
    await awaitRuns(1);
  });

  test("a private conversation's event starts a run only for a member, and only they see it", async () => {
    const { owner, admin, member } = await newTeam(server);
    const { path, awaitRuns } = await newWorkflow(member, echo);
    await member.create(`${path}/triggers`, onMessages);
    for (const [others, content] of [
      [[owner], 'Never'],
      [[member], 'Private'],
    ] as const) {
      await admin.create('/messages', {
        channel_id: (await newConversation(admin, [...others])).id,
        content,
      });
    }
    await noJobsLeft();
    const [run] = await awaitRuns(1);
    expect(run.outputs).toEqual({ heard: 'Private' });
    expect((await owner.read(`${path}/runs`)).count).toBe(0);
    expect(
      statusesOf([
        await owner.get(`${path}/runs/${run.id}`),
        await owner.get(`${path}/runs/${run.id}/events`),
      ]),
    ).toEqual([404, 404]);
  });

  test.each(['workflow.started', 'workflow.completed'])(
    'a chain on %s stops at five runs',
    async (event) => {
      const owner = await newOwner(server);
      const { path, run, awaitRuns } = await newWorkflow(owner, []);
      await owner.create(`${path}/triggers`, { type: 'event', event });
      await run();
      await eventually(async () =>
        expect((await owner.read(`${path}/triggers`))[0].last_error).toContain('stops at 5'),
      );
      await noJobsLeft();
      await awaitRuns(5);
    },
  );

  test('a key subscribes only to what it may read, also by changing the definition', async () => {
    const owner = await newOwner(server);
    const key = await newKey(owner, { scopes: ['workflows:write', 'workflows:execute'] });
    const { path } = await newWorkflow(owner, echo);
    expect((await key.post(`${path}/triggers`, onMessages)).body.code).toBe('INSUFFICIENT_SCOPE');
    await owner.create(`${path}/triggers`, onMessages);
    expect((await key.patch(path, { definition: { nodes: [] } })).body.message).toContain(
      'conversations:read',
    );
  });

  test('one whose saver was removed is disabled, saying so', async () => {
    const { owner, member } = await newTeam(server);
    const { path } = await newWorkflow(member, echo);
    await member.create(`${path}/triggers`, onMessages);
    await owner.ok('DELETE', `/members/${member.id}`);
    await owner.create('/messages', {
      channel_id: (await owner.create('/channels', { name: 'a' })).id,
      content: 'x',
    });
    await eventually(async () =>
      expect(await owner.read(`${path}/triggers`)).toMatchObject([
        { enabled: false, last_error: expect.stringContaining('removed') },
      ]),
    );
  });

  test.each([
    [{ type: 'event' }, 'event'],
    [{ type: 'event', event: 'message.sent' }, 'event'],
    [{ ...onMessages, when: '1 +' }, 'when'],
  ])('%j is refused', async (body, field) => {
    const owner = await newOwner(server);
    expect(
      (await owner.post(`${(await newWorkflow(owner, [])).path}/triggers`, body)).body.details,
    ).toMatchObject([{ field }]);
  });
});

describe('by webhook', () => {
  async function hooked(definition: object = []) {
    const owner = await newOwner(server);
    const workflow = await newWorkflow(owner, definition);
    const trigger = await owner.create(`${workflow.path}/triggers`, { type: 'webhook' });
    return { ...workflow, owner, trigger, hook: `~${new URL(trigger.url).pathname}` };
  }

  test('its URL is shown once and never logged, and what is posted becomes the inputs', async () => {
    const { owner, path, trigger, hook, awaitRuns } = await hooked();
    const form = server.anonymous.with({ 'content-type': 'application/x-www-form-urlencoded' });
    for (const body of ['{"id": 1234567890123456789}', 'a=b+c', '[1]', ''])
      expect((await form.post(hook, body)).status).toBe(202);
    expect((await awaitRuns(4)).map(({ outputs }) => outputs)).toEqual([
      { id: '1234567890123456789' },
      { a: 'b c' },
      { body: [1] },
      {},
    ]);
    expect([(await owner.get(`${path}/triggers`)).text, ...server.log].join()).not.toContain(
      hook.slice(-48),
    );

    await owner.ok('PATCH', `${path}/triggers/${trigger.id}`, { enabled: false });
    expect((await form.post(hook)).status).toBe(409);
    await owner.ok('DELETE', `${path}/triggers/${trigger.id}`);
    expect((await form.post(hook)).status).toBe(404);
  });

  test('one Idempotency-Key starts one run, under a race too, with the defaults and checks of the schema', async () => {
    const { hook, awaitRuns } = await hooked({
      nodes: [],
      inputs: { n: { type: 'number' }, unit: { default: 'kg' } },
    });
    const sender = server.anonymous.with({ 'idempotency-key': 'delivery-1' });
    expect((await sender.post(hook, { n: 'one' })).body.details).toMatchObject([
      { field: 'inputs.n' },
    ]);
    const answers = await atOnce(8, () => sender.post(hook, { n: 1 }));
    expect([statusesOf(answers), new Set(answers.map(({ text }) => text)).size]).toEqual([
      Array(8).fill(202),
      1,
    ]);
    expect((await sender.post(hook, { n: 2 })).status).toBe(409);
    expect(await awaitRuns(1)).toMatchObject([{ outputs: { n: 1, unit: 'kg' } }]);
  });
});
