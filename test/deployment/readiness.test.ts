import { expect, onTestFinished, test } from 'vitest';
import { sparePort } from '../support/ports.ts';
import { databaseProxy } from '../support/database-proxy.ts';
import { createDatabase } from '../support/database.ts';
import { holdLocks } from '../support/locks.ts';
import { eventually } from '../support/process.ts';
import { serverForTest } from '../support/server.ts';

async function newDatabase() {
  const database = await createDatabase();
  onTestFinished(() => database.drop());
  return database;
}

const awaitReadiness = (url: string, status: number, message?: RegExp) =>
  eventually(async () => {
    const answer = await fetch(`${url}/readyz`);
    expect(answer.status).toBe(status);
    if (message) expect((await answer.json()).message).toMatch(message);
  });

test('while it waits to migrate, a server is alive and not ready', async () => {
  const [database, port] = await Promise.all([newDatabase(), sparePort()]);
  const lock = await holdLocks(
    database,
    "select pg_advisory_xact_lock(hashtextextended('lvng.migrate', 0))",
  );
  const starting = serverForTest({ PORT: String(port) }, database);
  const url = `http://127.0.0.1:${port}`;
  await awaitReadiness(url, 503, /starting/);
  expect((await fetch(`${url}/healthz`)).status).toBe(200);
  await lock.release();
  await starting;
  await awaitReadiness(url, 200);
});

test('a database that takes no writes is not ready', async () => {
  const { url, database } = await serverForTest({ LVNG_ROLE: 'api' });
  await database.query(`
    alter database ${new URL(database.url).pathname.slice(1)} set default_transaction_read_only = on;
    select pg_terminate_backend(pid) from pg_stat_activity where datname = current_database() and application_name = 'lvng request'`);
  await awaitReadiness(url, 503, /read-only/);
});

test('nor is one that has gone silent', async () => {
  const database = await newDatabase();
  const proxy = await databaseProxy(database.url);
  const { url } = await serverForTest(
    { DATABASE_URL: proxy.url, LVNG_ROLE: 'api', LVNG_POOL_SIZE: '1' },
    database,
  );
  await awaitReadiness(url, 200);
  expect(proxy.silence('lvng request')).toBe(1);
  await awaitReadiness(url, 503, /does not answer/);
  proxy.cut();
});

test('a worker that cannot use the queue is not ready, until it can', async () => {
  const { url, database } = await serverForTest({
    LVNG_ROLE: 'worker',
    timings: { queueStalledAfterMs: 1500, renewLeasesEveryMs: 200 },
  });
  const lock = await holdLocks(database, 'lock graphile_worker._private_jobs');
  await awaitReadiness(url, 503, /the job queue/);
  await lock.release();
  await awaitReadiness(url, 200);
});
