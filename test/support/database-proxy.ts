import { once } from 'node:events';
import net from 'node:net';
import { onTestFinished } from 'vitest';

/** Stands between a server and the tests' Postgres, so that one test can take the database away. */
export async function databaseProxy(databaseUrl: string) {
  let target = new URL(databaseUrl);
  const sockets = new Set<net.Socket>();
  const greetings = new Map<net.Socket, string>();
  const peers = new Map<net.Socket, net.Socket>();
  let isDown = false;

  const proxy = net.createServer((client) => {
    if (isDown) return void client.destroy();
    client.once('data', (greeting) => greetings.set(client, greeting.toString()));
    const upstream = net.connect(Number(target.port), target.hostname);
    for (const [from, to] of [
      [client, upstream],
      [upstream, client],
    ]) {
      sockets.add(from);
      peers.set(from, to);
      from.on('error', () => {}).on('close', () => (sockets.delete(from), to.destroy()));
      from.pipe(to);
    }
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');

  const cut = () => {
    isDown = true;
    for (const socket of sockets) socket.destroy();
  };
  onTestFinished(() => (cut(), void proxy.close()));
  return {
    url: Object.assign(new URL(databaseUrl), {
      host: `127.0.0.1:${(proxy.address() as net.AddressInfo).port}`,
    }).href,
    cut,
    /** New connections go there, as after a change of a DNS name. The open ones stay. */
    redirect: (url: string) => void (target = new URL(url)),
    restore: () => void (isDown = false),
    /** The open connections of that name stay open and carry nothing more. New ones work. */
    silence(applicationName: string) {
      const named = [...greetings].filter(([, greeting]) => greeting.includes(applicationName));
      for (const [client] of named)
        [client, peers.get(client)].forEach((socket) => socket.unpipe());
      return named.length;
    },
  };
}
