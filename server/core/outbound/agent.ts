import { Agent, buildConnector } from 'undici';
import { guardedLookup, refusalOfLiteral, type MayReach } from './socket.ts';

export { fetch } from 'undici';

/**
 * The check is part of connecting, and is made on the very addresses that are connected to. So no
 * caller can forget it, and a name cannot resolve one way for the check and another for the request.
 */
export function guardedAgent(mayReach: MayReach): Agent {
  const connect = buildConnector({ lookup: guardedLookup(mayReach), timeout: 10_000 });
  return new Agent({
    connect(options, answer) {
      const refusal = refusalOfLiteral(mayReach, options.hostname);
      if (refusal) answer(refusal, null);
      else connect(options, answer);
    },
  });
}
