import { lookup } from 'node:dns';
import { once } from 'node:events';
import { connect, isIP, type LookupFunction, type Socket } from 'node:net';
import { bareHost } from './addresses.ts';
import { RefusedAddress } from './errors.ts';

export type MayReach = (host: string, address: string) => boolean;

export function guardedLookup(mayReach: MayReach): LookupFunction {
  return (host, options, answer) => {
    lookup(host, { ...options, all: true }, (error, addresses) => {
      if (error) return answer(error, []);
      const allowed = addresses.filter(({ address }) => mayReach(host, address));
      const [first] = allowed;
      if (!first) return answer(new RefusedAddress(host), []);
      return options.all ? answer(null, allowed) : answer(null, first.address, first.family);
    });
  };
}

/** A literal address is never looked up, and needs the check too. */
export function refusalOfLiteral(mayReach: MayReach, hostname: string): RefusedAddress | undefined {
  const host = bareHost(hostname);
  return isIP(host) && !mayReach(host, host) ? new RefusedAddress(host) : undefined;
}

export async function guardedSocket(
  mayReach: MayReach,
  { host, port, signal }: { host: string; port: number; signal: AbortSignal },
): Promise<Socket> {
  const refusal = refusalOfLiteral(mayReach, host);
  if (refusal) throw refusal;
  const socket = connect({ host: bareHost(host), port, signal, lookup: guardedLookup(mayReach) });
  // With no listener, an error between two owners of the socket would end the process.
  socket.on('error', () => {});
  await once(socket, 'connect');
  return socket;
}
