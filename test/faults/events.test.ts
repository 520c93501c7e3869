import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import type { Client } from '../support/client.ts';
import { newCluster } from '../support/cluster.ts';
import { databaseProxy } from '../support/database-proxy.ts';
import { newOwner } from '../support/people.ts';
import { eventually, startLvng } from '../support/process.ts';
import { serverForTest, TEST_SETTINGS } from '../support/server.ts';
import { connect, graphqlSocket } from '../support/sockets.ts';

/** Follows a new channel through both transports of `reading`, and writes through `writing`. */
async function following(writing: Client, reading: { url: string }) {
  const { id } = await writing.create('/channels', { name: 'general' });
  const socket = await connect(writing.on(reading));
  await socket.join(id);
  const subscription = graphqlSocket(writing.on(reading)).follow(id, 0, 'message { content }');
  await subscription.awaitResults(1);
  const received = () => [
    socket.events().map(({ content }) => content),
    subscription.events().flatMap(({ message }) => message?.content ?? []),
  ];
  return {
    say: (content: string) => writing.create('/messages', { channel_id: id, content }),
    awaitBoth: (contents: string[]) =>
      eventually(() => expect(received()).toEqual([contents, contents])),
  };
}

test('a message of 20 KB that is posted on one process reaches the sockets of another', async () => {
  const cluster = await newCluster();
  const [first, second] = await Promise.all([cluster.start(), cluster.start()]);
  const { say, awaitBoth } = await following(await newOwner(first), second);
  await say('x'.repeat(20_000));
  await awaitBoth(['x'.repeat(20_000)]);
});

test('what happens while a server has no database arrives once it has', async () => {
  const healthy = await serverForTest();
  const proxy = await databaseProxy(healthy.database.url);
  const cutOff = await serverForTest({ DATABASE_URL: proxy.url }, healthy.database);
  const { say, awaitBoth } = await following(await newOwner(healthy), cutOff);

  proxy.cut();
  await say('During');
  await eventually(() => expect(cutOff.log.join()).toContain('The listening connection was lost'));
  proxy.restore();
  await awaitBoth(['During']);
  await say('After');
  await awaitBoth(['During', 'After']);
});

test('when the listening connection goes silent, events still arrive, and it is replaced', async () => {
  const healthy = await serverForTest();
  const proxy = await databaseProxy(healthy.database.url);
  const deaf = await serverForTest({ DATABASE_URL: proxy.url }, healthy.database);
  const { say, awaitBoth } = await following(await newOwner(healthy), deaf);

  expect(proxy.silence('lvng listener')).toBe(1);
  await say('Unannounced');
  await awaitBoth(['Unannounced']);
  await eventually(() => expect(proxy.silence('lvng listener')).toBe(2));
  proxy.cut();
});

test('when Postgres itself is killed and restarts under open subscriptions, later events arrive', async () => {
  const server = await startLvng({ env: TEST_SETTINGS });
  const owner = await newOwner(server);
  const { say, awaitBoth } = await following(owner, server);
  await say('Before');
  await awaitBoth(['Before']);

  // The server's own embedded Postgres, which it starts again.
  const pid = Number.parseInt(
    readFileSync(path.join(server.cwd, '.lvng/postgres/postmaster.pid'), 'utf8'),
  );
  process.kill(pid, 'SIGQUIT');
  await server.logged(/starting it again/);
  await eventually(() => owner.read('/me'));
  await say('After');
  await awaitBoth(['Before', 'After']);
});
