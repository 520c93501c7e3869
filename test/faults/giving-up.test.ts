// Work whose job has used up its attempts must end where its owner can see it.
import { expect, onTestFinished, test } from 'vitest';
import { createLogger } from '../../server/core/logger.ts';
import { sweepOnce } from '../../server/operator/housekeeping.ts';
import { awaitTask, newAgent, obedientModel, ownerWith } from '../features/agents/scene.ts';
import { createDatabase } from '../support/database.ts';
import { newOwner } from '../support/people.ts';
import { eventually } from '../support/process.ts';
import { serverForFile, serverForTest } from '../support/server.ts';
import { awaitRun, newWorkflow, transform } from '../support/workflows.ts';
import { hookedChannel } from '../features/webhooks/scene.ts';

const GAVE_UP = expect.stringContaining('could not finish this work');
const model = await obedientModel();
const server = await serverForFile();
await server.database.query(`
  create function public.fail() returns trigger language plpgsql as 'begin raise exception ''Broken''; end';
  create function public.last_attempt() returns trigger language plpgsql as 'begin new.attempts := 24; return new; end';
  create trigger last_attempt before insert on graphile_worker._private_jobs for each row execute function public.last_attempt()`);

/** Each job here begins at its last attempt. This makes it fail in a way that it does not expect. */
const breakOn = (event: string, condition = 'true') =>
  server.database.query(
    `create trigger fail before ${event} for each row when (${condition}) execute function public.fail()`,
  );

test('a run fails', async () => {
  await breakOn('insert on lvng.workflow_steps');
  const owner = await newOwner(server);
  const run = await (await newWorkflow(owner, [transform('a', {})])).start();
  await awaitRun(owner, run, { status: 'failed', error: GAVE_UP });
  expect(server.log.join()).toMatch(/Broken.*used up its attempts/s);
});

test('a delivery fails, and the next one is sent', async () => {
  await breakOn(
    'update on lvng.webhook_deliveries',
    `new.status = 'succeeded' and new.event_number = 2`,
  );
  const { say, awaitDelivery } = await hookedChannel(await newOwner(server));
  await say('First');
  await awaitDelivery({ status: 'failed', error: GAVE_UP });
  await say('Second');
  await awaitDelivery({ status: 'succeeded' });
});

test('a trigger says why it started no run', async () => {
  const owner = await newOwner(server);
  const { id, path } = await newWorkflow(owner, []);
  await breakOn('insert on lvng.workflow_runs', `new.workflow_id = '${id}'`);
  await owner.create(`${path}/triggers`, { type: 'event', event: 'message.created' });
  const channel = await owner.create('/channels', { name: 'general' });
  await owner.create('/messages', { channel_id: channel.id, content: 'Go' });
  await eventually(async () =>
    expect(await owner.read(`${path}/triggers`)).toMatchObject([{ last_error: GAVE_UP }]),
  );
});

test("an agent's task, a run and a file fail when their server died in the last attempt", async () => {
  const database = await createDatabase();
  onTestFinished(database.drop);
  const api = await serverForTest({ LVNG_ROLE: 'api' }, database);
  const owner = await ownerWith(api, model);
  const task = await owner.create('/tasks', { agent: (await newAgent(owner)).id, title: 'Hello' });
  const run = await (await newWorkflow(owner, [transform('a', {})])).start();
  const base = await owner.create('/knowledge-bases', { name: 'Docs' });
  const form = new FormData();
  form.set('file', new File(['Some text'], 'a.txt'));
  const files = `/knowledge-bases/${base.id}/files`;
  await fetch(`${api.url}/api/v2${files}`, { method: 'POST', headers: owner.headers, body: form });
  const JOBS = 'graphile_worker._private_jobs';
  await eventually(async () => expect(await database.query(`select from ${JOBS}`)).toHaveLength(3));
  await database.query(`update ${JOBS} set attempts = max_attempts`);

  await sweepOnce(database.url, await createLogger('silent'));
  await serverForTest({ LVNG_ROLE: 'worker' }, database);
  expect(await awaitTask(owner, task.id, 'failed')).toMatchObject({ error: GAVE_UP });
  await awaitRun(owner, run, { status: 'failed', error: GAVE_UP, node_trace: [] });
  await eventually(async () =>
    expect(await owner.read(files)).toMatchObject([{ status: 'failed', error: GAVE_UP }]),
  );
  await eventually(async () => expect(await database.query(`select from ${JOBS}`)).toEqual([]));
});
