import { once } from 'node:events';
import net from 'node:net';
import { onTestFinished } from 'vitest';

const SSL_REQUEST_BYTES = 8;

/** As Supabase's pooler in session mode answers the client after its last. */
function refuseAsSupavisor(client: net.Socket) {
  const fields = 'SFATAL\0CXX000\0MMaxClientsInSessionMode: max clients reached\0\0';
  const header = Buffer.from('E    ');
  header.writeInt32BE(fields.length + 4, 1);
  client
    .on('error', () => {})
    .once('data', ({ length }) =>
      client.end(length === SSL_REQUEST_BYTES ? 'N' : Buffer.concat([header, Buffer.from(fields)])),
    );
}

/** Stands between a server and the tests' Postgres, so that one test can take the database away. */
export async function databaseProxy(databaseUrl: string, { maxClients = Infinity } = {}) {
  let target = new URL(databaseUrl);
  const sockets = new Set<net.Socket>();
  const greetings = new Map<net.Socket, string>();
  const peers = new Map<net.Socket, net.Socket>();
  let isDown = false;
  let [clients, refusals] = [0, 0];

  const proxy = net.createServer((client) => {
    if (isDown) return void client.destroy();
    if (clients >= maxClients) return (refusals++, refuseAsSupavisor(client));
    clients++;
    client.once('close', () => clients--);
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
    refusals: () => refusals,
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
