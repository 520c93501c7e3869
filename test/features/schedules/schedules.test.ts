import { expect, test } from 'vitest';
import { advanceClock } from '../../support/clock.ts';
import { holdLocks } from '../../support/locks.ts';
import { newOwner, newTeam, newUser, nowInSeconds } from '../../support/people.ts';
import { eventually } from '../../support/process.ts';
import { serverForTest } from '../../support/server.ts';
import { newWorkflow, transform } from '../../support/workflows.ts';

const HOUR = 3_600_000;
const setClockTo = (time: number) => advanceClock(time - Date.now());
/** Its token outlasts the moves of the clock. */
const lastingOwner = (server: { url: string }) =>
  newUser(server, { exp: nowInSeconds() + 1_000_000 });
/** Half an hour from now, and every hour: never due by the real clock. */
const hourly = () => `${(new Date().getUTCMinutes() + 30) % 60} * * * *`;

test('the documented routes', async () => {
  const owner = await newOwner(await serverForTest());
  const path = `${(await newWorkflow(owner, [])).path}/schedules`;
  const { status, body } = await owner.post(path, {
    cron_expression: '0 9 * * 1',
    timezone: 'Asia/Tokyo',
    inputs: { range: 'week' },
  });
  expect([status, body.schedule]).toMatchObject([
    201,
    {
      enabled: true,
      missed_execution_policy: 'skip',
      last_run_at: null,
      next_run_at: expect.stringMatching(/T00:00:00.000Z$/),
    },
  ]);
  const one = `${path}/${body.schedule.id}`;
  expect((await owner.patch(one, { timezone: 'UTC' })).body.schedule).toMatchObject({
    inputs: { range: 'week' },
    next_run_at: expect.stringMatching(/T09:00:00.000Z$/),
  });
  expect((await owner.patch(one, { enabled: false })).body.schedule.next_run_at).toBeNull();
  for (const field of ['cron_expression', 'timezone', 'missed_execution_policy']) {
    expect((await owner.patch(one, { [field]: 'nonsense' })).body.details).toMatchObject([
      { field },
    ]);
  }
  expect((await owner.get(path)).body.count).toBe(1);
  expect((await owner.delete(one)).body).toEqual({
    success: true,
    message: 'Schedule deleted successfully',
  });
});

test('with two servers, each time starts one run', async () => {
  const first = await serverForTest();
  await serverForTest({}, first.database);
  const owner = await lastingOwner(first);
  const { path, awaitRuns } = await newWorkflow(owner, [transform('a', { got: 'given' })]);
  const { schedule } = await owner.create(`${path}/schedules`, {
    cron_expression: hourly(),
    inputs: { given: 7 },
  });
  const due = Date.parse(schedule.next_run_at);

  for (const count of [1, 2]) {
    setClockTo(due + (count - 1) * HOUR);
    expect((await awaitRuns(count)).at(-1)).toMatchObject({
      outputs: { got: 7 },
      source: 'schedule',
      source_id: schedule.id,
    });
  }
  // Even a schedule that is set back does not start the same instant again.
  await first.database.query('update lvng.workflow_schedules set next_run_at = $1', [
    new Date(due + HOUR),
  ]);
  const times = {
    last_run_at: new Date(due + HOUR).toISOString(),
    next_run_at: new Date(due + 2 * HOUR).toISOString(),
  };
  await eventually(async () =>
    expect((await owner.read(`${path}/schedules`)).schedules).toMatchObject([times]),
  );
  await awaitRuns(2);
});

test.each([
  ['skip', 0],
  ['run_immediately', 1],
  ['queue', 3],
])(
  'after three times with no server, %s runs %i, one after another',
  async (missed_execution_policy, count) => {
    const first = await serverForTest();
    const owner = await lastingOwner(first);
    const { path } = await newWorkflow(owner, [
      { id: 'pause', type: 'wait', config: { seconds: 0 } },
    ]);
    const { schedule } = await owner.create(`${path}/schedules`, {
      cron_expression: hourly(),
      missed_execution_policy,
    });
    await first.stop();

    const due = Date.parse(schedule.next_run_at);
    setClockTo(due + 2 * HOUR + 5000);
    const later = owner.on(await serverForTest({}, first.database));
    const next_run_at = new Date(due + 3 * HOUR).toISOString();
    const last_skipped_at = count < 3 ? new Date(due + (2 - count) * HOUR).toISOString() : null;
    const last_error = count === 0 ? expect.stringContaining('skipped') : null;
    await eventually(async () =>
      expect((await later.read(`${path}/schedules`)).schedules).toMatchObject([
        { next_run_at, last_skipped_at, last_error },
      ]),
    );
    await eventually(async () =>
      expect((await later.read(`${path}/runs?status=completed`)).count).toBe(count),
    );

    const runs = await first.database.query(`
    select source_key, (select min(created_at) from lvng.events where stream_id = r.id and name = 'node:start') as began, finished_at
    from lvng.workflow_runs r order by finished_at`);
    expect(runs.map(({ source_key }) => Date.parse(source_key))).toEqual(
      [due, due + HOUR, due + 2 * HOUR].slice(3 - count),
    );
    for (const [index, { began }] of runs.slice(1).entries())
      expect(began >= runs[index].finished_at).toBe(true);
  },
);

test('one that cannot start its run says why, and one whose saver was removed starts none', async () => {
  const server = await serverForTest();
  const { owner, member } = await newTeam(server);
  const [archived, orphaned] = [await newWorkflow(owner, []), await newWorkflow(member, [])];
  const cron_expression = hourly();
  const { schedule } = await owner.create(`${archived.path}/schedules`, { cron_expression });
  await member.create(`${orphaned.path}/schedules`, { cron_expression });
  await owner.ok('PATCH', archived.path, { status: 'archived' });
  await owner.ok('DELETE', `/members/${member.id}`);

  setClockTo(Date.parse(schedule.next_run_at));
  const stateOf = async ({ path }) => (await owner.read(`${path}/schedules`)).schedules[0];
  await eventually(async () => {
    expect(await stateOf(archived)).toMatchObject({
      enabled: true,
      last_run_at: null,
      last_error: expect.stringContaining('archived'),
    });
    expect(await stateOf(orphaned)).toMatchObject({
      enabled: false,
      last_error: expect.stringContaining('removed'),
    });
  });
  expect(await server.database.query('select from lvng.workflow_runs')).toEqual([]);
});

test('a server that starts beside a running one makes no time a missed one', async () => {
  const first = await serverForTest();
  const owner = await lastingOwner(first);
  const { path } = await newWorkflow(owner, []);
  const { schedule } = await owner.create(`${path}/schedules`, { cron_expression: hourly() });
  const due = Date.parse(schedule.next_run_at);

  // The lock stands for a backlog: the first server looks, and does not get as far as this schedule.
  const backlog = await holdLocks(first.database, 'select from lvng.workflow_schedules for update');
  setClockTo(due + 5000);
  await eventually(async () =>
    expect(
      await first.database.query('select from lvng_private.schedule_clock where looked_at > $1', [
        new Date(due),
      ]),
    ).toHaveLength(1),
  );
  const second = await serverForTest({}, first.database);
  await first.stop();
  await backlog.release();
  await eventually(async () => expect((await owner.on(second).read(`${path}/runs`)).count).toBe(1));
});

test('a clock that fails says so once, and says when it works again', async () => {
  const { database, log } = await serverForTest();
  const clocks = 'lvng_private.queue_due_schedules, lvng_private.dispatch_due_runs';
  const awaitLines = (ending: string) =>
    eventually(() =>
      expect(
        log
          .map((line) => JSON.parse(line).msg)
          .filter((msg) => msg.endsWith(ending))
          .sort((a, b) => a.localeCompare(b)),
      ).toEqual([`Looking for due runs ${ending}`, `Looking for due schedules ${ending}`]),
    );
  await database.query(`revoke execute on function ${clocks} from lvng_request`);
  await awaitLines('failed');
  await database.query(`grant execute on function ${clocks} to lvng_request`);
  await awaitLines('works again');
  await awaitLines('failed');
});
