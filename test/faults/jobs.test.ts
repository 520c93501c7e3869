import { afterAll, expect, onTestFinished, test } from 'vitest';
import { lapseLeases, newCluster } from '../support/cluster.ts';
import { createDatabase } from '../support/database.ts';
import { databaseProxy } from '../support/database-proxy.ts';
import { newOwner } from '../support/people.ts';
import { eventually } from '../support/process.ts';
import { answering, holding, newReceiver } from '../support/receiver.ts';
import { serverForTest } from '../support/server.ts';
import { awaitRun, http, newWorkflow } from '../support/workflows.ts';
import { hookedChannel } from '../features/webhooks/scene.ts';

/** A server that is in the middle of a job, and a second one beside it. */
async function midJob() {
  const cluster = await newCluster();
  const first = await cluster.start();
  const owner = await newOwner(first);
  const { receiver, path, say } = await hookedChannel(owner);
  receiver.answer = holding;
  await say('x');
  await receiver.awaitRequests(1);
  receiver.answer = answering(200);
  const admin = owner.on(await cluster.start());
  const awaitSuccess = () =>
    eventually(async () =>
      expect(await admin.read(`${path}/deliveries`)).toMatchObject([
        { status: 'succeeded', attempts: 1 },
      ]),
    );
  return { cluster, first, admin, path, receiver, awaitSuccess };
}

// These wait out the real lease, and the real grace of a stop.
test.each(['SIGKILL', 'SIGTERM'] as const)(
  'after %s in the middle of a job, another worker goes on',
  async (signal) => {
    const { first, receiver, awaitSuccess } = await midJob();
    await first.stop(signal);
    await awaitSuccess();
    expect(receiver.requests.map(({ text }) => text)).toEqual(
      Array(2).fill(receiver.requests[0].text),
    );
  },
);

test('a worker that was only paused cannot write afterwards', async () => {
  const { cluster, first, admin, path, receiver, awaitSuccess } = await midJob();
  process.kill(first.pid, 'SIGSTOP');
  let isPaused = true;
  onTestFinished(() => {
    if (isPaused) process.kill(first.pid, 'SIGCONT');
  });
  // An answer that would disable the webhook, were it recorded.
  answering(410)(receiver.requests[0]);
  await lapseLeases(cluster.database);
  await awaitSuccess();

  isPaused = !process.kill(first.pid, 'SIGCONT');
  await first.logged(/taken over a job/);
  await awaitSuccess();
  expect((await admin.read(path)).enabled).toBe(true);
});

const SHORT_LEASES = { leaseMs: 800, renewLeasesEveryMs: 200 };

const database = await createDatabase();
afterAll(() => database.drop());

test('a job that outlasts its lease keeps it', async () => {
  const owner = await newOwner(await serverForTest({ timings: SHORT_LEASES }, database));
  const receiver = await newReceiver(holding);
  const flow = await newWorkflow(owner, [http('slow', receiver.url, { timeout_seconds: 120 })]);
  const run = await flow.start();
  await receiver.awaitRequests(1);
  await eventually(async () =>
    expect(
      await database.query(
        `select from graphile_worker._private_jobs where locked_at > created_at + interval '2 seconds'`,
      ),
    ).toHaveLength(1),
  );
  answering(200)(receiver.requests[0]);
  await awaitRun(owner, run, { status: 'completed' });
  expect(receiver.requests).toHaveLength(1);
});

test('when the database is lost in the middle of a job, the same server finishes it afterwards', async () => {
  const proxy = await databaseProxy(database.url);
  const server = await serverForTest(
    { DATABASE_URL: proxy.url, timings: { renewLeasesEveryMs: 200 } },
    database,
  );
  const { receiver, say, awaitDelivery } = await hookedChannel(await newOwner(server));
  receiver.answer = (request) => (proxy.cut(), answering(200)(request));
  await say('x').catch(() => {});
  await eventually(() => expect(server.log.join()).toMatch(/Reaching the job queue failed/));

  receiver.answer = answering(200);
  await lapseLeases(database);
  proxy.restore();
  await awaitDelivery({ status: 'succeeded' });
});
