import { lookup } from 'node:dns';
import { isIP, type LookupFunction } from 'node:net';
import { Agent, buildConnector } from 'undici';
import { bareHost } from './addresses.ts';
import { RefusedAddress } from './errors.ts';

export { fetch } from 'undici';

/**
 * The check is part of connecting, and is made on the very addresses that are connected to. So no
 * caller can forget it, and a name cannot resolve one way for the check and another for the request.
 */
export function guardedAgent(mayReach: (host: string, address: string) => boolean): Agent {
  const guardedLookup: LookupFunction = (host, options, answer) => {
    lookup(host, { ...options, all: true }, (error, addresses) => {
      if (error) return answer(error, []);
      const allowed = addresses.filter(({ address }) => mayReach(host, address));
      const [first] = allowed;
      if (!first) return answer(new RefusedAddress(host), []);
      return options.all ? answer(null, allowed) : answer(null, first.address, first.family);
    });
  };
  const connect = buildConnector({ lookup: guardedLookup, timeout: 10_000 });

  return new Agent({
    connect(options, answer) {
      // A literal address is never looked up.
      const host = bareHost(options.hostname);
      if (isIP(host) && !mayReach(host, host)) answer(new RefusedAddress(host), null);
      else connect(options, answer);
    },
  });
}
