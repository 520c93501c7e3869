// A planned switchover, on a real primary and its streaming standby: the former primary turns
// read-only and keeps its connections.
import { execFile } from 'node:child_process';
import path from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, onTestFinished, test } from 'vitest';
import { packageRoot } from '../../server/core/package.ts';
import { hasPostgres15, startPostgres15 } from '../cli/postgres-15.ts';
import { query } from '../operator/embedded/query.ts';
import type { Client } from '../support/client.ts';
import { databaseProxy } from '../support/database-proxy.ts';
import { PROGRAMS } from '../support/installed.ts';
import { JWT_SECRET, newKey, newOwner } from '../support/people.ts';
import { eventually, runLvng, startLvng } from '../support/process.ts';
import { startPgBouncer } from '../support/programs.ts';
import { answering, holding, newReceiver } from '../support/receiver.ts';
import { ALLOW_REQUEST_LOGIN } from '../support/secrets.ts';
import { TEST_SETTINGS } from '../support/server.ts';
import { connect } from '../support/sockets.ts';
import { awaitRun, http, newWorkflow } from '../support/workflows.ts';

async function newPair() {
  const primary = await startPostgres15();
  await query(primary.superuserUrl, `create role lvng_request; ${ALLOW_REQUEST_LOGIN}`);
  const standby = await primary.startStandby();
  onTestFinished(standby.stop);
  const onPrimary = (text: string) => query(primary.superuserUrl, text);
  return {
    primary,
    standby,
    async demote() {
      await onPrimary('alter system set default_transaction_read_only = on');
      await onPrimary('select pg_reload_conf()');
    },
    /** Once the former primary writes no more, and the standby has all that it wrote. */
    async promote() {
      await eventually(async () =>
        expect(
          await onPrimary(`
            select from pg_stat_replication where replay_lsn = pg_current_wal_lsn()
              and not exists (select from pg_stat_activity where backend_xid is not null)`),
        ).toHaveLength(1),
      );
      await query(standby.superuserUrl, 'select pg_promote()');
    },
  };
}

/** Has a run in the middle of a call, a socket and a key when the primary changes, and loses none of it. */
async function expectSwitchover(
  server: Awaited<ReturnType<typeof startLvng>>,
  pair: Awaited<ReturnType<typeof newPair>>,
  redirect = () => {},
) {
  const owner = await newOwner(server);
  const [key, receiver] = [await newKey(owner), await newReceiver(holding)];
  const channel = await owner.create('/channels', { name: 'general' });
  const socket = await connect(owner);
  await socket.join(channel.id);
  const say = (who: Client, content: string) =>
    who.post('/messages', { channel_id: channel.id, content });
  await say(owner, 'Before');
  const workflow = await newWorkflow(owner, [
    http('first', receiver.url),
    http('second', receiver.url),
  ]);
  const run = await workflow.start();
  await receiver.awaitRequests(1);

  await pair.demote();
  await eventually(async () => expect((await owner.get('~/readyz')).status).toBe(503));
  await server.logged(/turned read-only/);
  for (const answer of [await say(owner, 'During'), await key.get('/me')])
    expect([answer.status, answer.body.message]).toEqual([503, 'The database is read-only']);
  answering(200)(receiver.requests[0]);
  receiver.answer = holding;
  await pair.promote();
  redirect();

  await eventually(async () => expect((await say(key, 'After')).status).toBe(201));
  await receiver.awaitRequests(2);
  const jobs = 'select max_attempts - attempts as spare from graphile_worker._private_jobs';
  expect(await query(pair.standby.ownerUrl, jobs)).toEqual([{ spare: 24 }]);
  receiver.answer = answering(200);
  answering(200)(receiver.requests[1]);
  await awaitRun(owner, run, { status: 'completed' });
  expect(receiver.requests.map(({ url }) => url)).toEqual(['/first', '/second']);
  await eventually(() =>
    expect(socket.events().map(({ content }) => content)).toEqual(['Before', 'After']),
  );
  await eventually(() => owner.read('~/readyz'));
  const left = "select from pg_stat_activity where application_name ~ 'lvng (queue|listener)'";
  await eventually(async () => expect(await query(pair.primary.superuserUrl, left)).toEqual([]));
}

describe.skipIf(!hasPostgres15 || !PROGRAMS.pgbouncer)('a switchover', () => {
  test('behind one address and PgBouncer: the quickstart and a run go to their end', async () => {
    const [pair, signIn] = await Promise.all([newPair(), startLvng({ env: { JWT_SECRET } })]);
    const address = await databaseProxy(pair.primary.ownerUrl);
    const pooler = await startPgBouncer(address);
    const server = await startLvng({
      env: { ...TEST_SETTINGS, DATABASE_URL: address.url, DATABASE_POOLER_URL: pooler.url },
    });
    const runQuickstart = () =>
      promisify(execFile)(process.execPath, [path.join(packageRoot, 'examples/quickstart.js')], {
        env: { LVNG_API_URL: server.url, SUPABASE_URL: signIn.url },
      });

    await runQuickstart();
    await expectSwitchover(server, pair, () => address.redirect(pair.standby.ownerUrl));
    await runQuickstart();
    expect(await query(pair.standby.ownerUrl, 'select from lvng.customers')).toHaveLength(5);
  });

  test('with both hosts in the URL, the standby first', async () => {
    const pair = await newPair();
    const [standby, primary] = [pair.standby, pair.primary].map(
      ({ ownerUrl }) => new URL(ownerUrl),
    );
    const startOn = (DATABASE_URL: string) => ({ env: { ...TEST_SETTINGS, DATABASE_URL } });
    expect(await runLvng(['start'], startOn(standby.href))).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(
        /^lvng: The database at \S+ is read-only\. Point DATABASE_URL[^\n]+\n$/,
      ),
    });

    const both = standby.href.replace(standby.host, `${standby.host},${primary.host}`);
    await expectSwitchover(
      await startLvng(startOn(`${both}?target_session_attrs=read-write`)),
      pair,
    );
  });
});
