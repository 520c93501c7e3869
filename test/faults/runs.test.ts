import pg from 'pg';
import { expect, onTestFinished, test } from 'vitest';
import { lapseLeases, newCluster } from '../support/cluster.ts';
import type { TestDatabase } from '../support/database.ts';
import { newOwner } from '../support/people.ts';
import { eventually } from '../support/process.ts';
import { holding, newReceiver } from '../support/receiver.ts';
import { approval, awaitRun, http, newWorkflow, transform } from '../support/workflows.ts';

/** A point is the checkpoint that gives a node a status, and whether the server lives to save it. */
// A kill while the effect is in flight is in actions.test.ts.
const POINTS = [
  { name: 'before a step', node: 'charge', status: 'running', isSaved: false },
  { name: 'as a step begins', node: 'charge', status: 'running', isSaved: true },
  { name: 'after its effect', node: 'charge', status: 'completed', isSaved: false },
  { name: 'after its checkpoint', node: 'charge', status: 'completed', isSaved: true },
  { name: 'as it begins to wait', node: 'pause', status: 'waiting', isSaved: false },
  { name: 'once it waits', node: 'pause', status: 'waiting', isSaved: true },
  { name: 'as it asks', node: 'review', status: 'waiting', isSaved: false },
  { name: 'once it has asked', node: 'review', status: 'waiting', isSaved: true },
  { name: 'as it ends', node: 'result', status: 'completed', isSaved: false },
];

/** Holds each run inside the checkpoint that its `point` input names, until `open`. */
async function gateCheckpoints(database: TestDatabase) {
  await database.query(`
    create function lvng_private.gate() returns trigger language plpgsql as $$
    declare
      point jsonb := (select inputs -> 'point' from lvng.workflow_runs where id = new.run_id);
    begin
      if (new.node_id, new.status) = (point ->> 'node', point ->> 'status') then
        perform pg_advisory_xact_lock_shared(1);
        assert (point -> 'isSaved')::boolean;
      end if;
      return new;
    end $$;
    create trigger gate before insert on lvng.workflow_steps for each row execute function lvng_private.gate()`);
  const keeper = new pg.Client(database.url).on('error', () => {});
  await keeper.connect();
  onTestFinished(() => keeper.end());
  await keeper.query('select pg_advisory_lock(1)');
  const awaitLocks = (count: number) =>
    eventually(async () => {
      const { rows } = await keeper.query(`
        select from pg_locks where locktype = 'advisory' and objid = 1 and pid <> pg_backend_pid()
        and database = (select oid from pg_database where datname = current_database())`);
      expect(rows).toHaveLength(count);
    });
  return {
    awaitHeld: awaitLocks,
    open: () => keeper.query('select pg_advisory_unlock(1)').then(() => awaitLocks(0)),
    remove: () => keeper.query('drop function lvng_private.gate cascade'),
  };
}

test('killed at each point, a run ends with the right output, and no finished step repeats', async () => {
  const cluster = await newCluster({ LVNG_POOL_SIZE: '30' });
  const first = await cluster.start();
  const gate = await gateCheckpoints(cluster.database);
  const runs = [];
  for (const point of POINTS) {
    // One user's runs share transactions, so one at a point would hold the others before theirs.
    const starter = await newOwner(first);
    const receiver = await newReceiver(({ url, response }) => response.end(`did ${url}`));
    const { start } = await newWorkflow(starter, [
      http('charge', receiver.url),
      { id: 'keep', type: 'set_state', config: { variables: { charged: 'body' } } },
      { id: 'pause', type: 'wait', config: { seconds: 0.2 } },
      approval('review'),
      http('ship', receiver.url),
      transform('result', { charged: 'charged', shipped: 'body' }),
    ]);
    runs.push({ point, starter, receiver, path: await start({ point }) });
  }
  const approve = async ({ starter, path }, server) => {
    await awaitRun(starter.on(server), path, { status: 'pending_approval' });
    await starter.on(server).create(`${path}/approve`);
  };
  await approve(runs.at(-1), first);

  await gate.awaitHeld(POINTS.length);
  // Frozen, it cannot act on what Postgres now saves or loses.
  process.kill(first.pid, 'SIGSTOP');
  await gate.open();
  await first.stop('SIGKILL');
  await lapseLeases(cluster.database);
  await gate.remove();

  const second = await cluster.start();
  for (const run of runs.slice(0, -1)) await approve(run, second);
  for (const { point, starter, receiver, path } of runs) {
    const run = await awaitRun(starter.on(second), path);
    expect(run.outputs, point.name).toEqual({ charged: 'did /charge', shipped: 'did /ship' });
    expect(run.node_trace, point.name).toHaveLength(6);
    expect(
      receiver.requests.map(({ url }) => url),
      point.name,
    ).toEqual(['/charge', '/ship']);
  }
  expect(await cluster.database.query('select from lvng.approvals')).toHaveLength(POINTS.length);
});

test('a server that was only paused cannot change a run that another has taken over', async () => {
  const cluster = await newCluster();
  const paused = await cluster.start();
  const owner = await newOwner(paused);
  const receiver = await newReceiver(holding);
  const { start } = await newWorkflow(owner, [
    http('ask', receiver.url),
    http('tell', receiver.url),
  ]);
  const path = await start();
  const [stale] = await receiver.awaitRequests(1);
  process.kill(paused.pid, 'SIGSTOP');
  receiver.answer = ({ response }) => response.end('fresh');
  await lapseLeases(cluster.database);

  const elsewhere = owner.on(await cluster.start());
  const ended = await awaitRun(elsewhere, path).finally(() => {
    stale.response.end('stale');
    process.kill(paused.pid, 'SIGCONT');
  });
  await paused.stop();
  expect(ended.node_trace.map(({ output }) => output.body)).toEqual(['fresh', 'fresh']);
  expect(await elsewhere.read(path)).toEqual(ended);
  expect(receiver.requests.map(({ url }) => url)).toEqual(['/ask', '/ask', '/tell']);
});
