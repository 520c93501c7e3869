import { once } from 'node:events';
import { Redis } from 'ioredis';
import type { Logger } from '../logger.ts';
import { MINUTE_MS, type LimitWindow, type SharedCounters } from './counters.ts';

const RECONNECT_EVERY_MS = 500;

// One script, so that a request counts in all of its windows or in none, whoever races it. A floor
// is what the server knows from Postgres: a Redis that has lost its data hands out no new day.
const ADD = `
  local counts, fits = {}, true
  for i, key in ipairs(KEYS) do
    local cost, limit, floor, life = unpack(cjson.decode(ARGV[i]))
    local used = math.max(math.max(tonumber(redis.call('get', key)) or 0, floor) + cost, 0)
    local left = redis.call('pttl', key)
    counts[i] = {used, left > 0 and left or life, cost}
    fits = fits and (cost <= 0 or used <= limit)
  end
  for i, key in ipairs(KEYS) do
    local used, life, cost = unpack(counts[i])
    if fits and cost ~= 0 then redis.call('set', key, used, 'px', life) end
  end
  return counts`;

type Counting = Redis & {
  add: (keyCount: number, ...keysThenDemands: string[]) => Promise<[used: number, life: number][]>;
};

const keyOf = ({ name, span, owner, resetsAt }: LimitWindow): string =>
  `lvng:limit:${name}:${span === 'minute' ? span : `${span}-${resetsAt}`}:${owner}`;

function demandOf({ span, cost, limit, used, resetsAt }: LimitWindow): string {
  const floor = span === 'minute' || cost < 0 ? 0 : used - cost;
  const life = span === 'minute' ? MINUTE_MS : Math.max(resetsAt - Date.now(), 1);
  return JSON.stringify([cost, Math.min(limit, Number.MAX_SAFE_INTEGER), floor, life]);
}

/** Resolves once Redis has answered or failed to: a server starts without it, and goes on trying. */
export async function connectRedis(
  url: string,
  timeoutMs: number,
  logger: Logger,
): Promise<SharedCounters> {
  const redis = new Redis(url, {
    scripts: { add: { lua: ADD } },
    // No request waits for a Redis that is away, and none is counted after it was answered.
    enableOfflineQueue: false,
    autoResendUnfulfilledCommands: false,
    maxRetriesPerRequest: 0,
    commandTimeout: timeoutMs,
    socketTimeout: timeoutMs,
    connectTimeout: timeoutMs,
    retryStrategy: () => RECONNECT_EVERY_MS,
    // A replica, after a failover.
    reconnectOnError: ({ message }) => message.includes('READONLY'),
  }) as Counting;

  let isUp: boolean | undefined;
  const noteUp = (): void => {
    if (isUp === false) logger.info('Redis answers again: limits are shared');
    isUp = true;
  };
  const noteDown = ({ message }: Error): undefined => {
    if (isUp !== false)
      logger.warn({ reason: message }, 'Redis is out of reach: each server counts for itself');
    isUp = false;
  };
  redis.on('ready', noteUp).on('error', noteDown);
  redis.on('reconnecting', () => noteDown(new Error('The connection was closed')));
  await once(redis, 'ready').catch(() => {});

  return {
    isUp: () => isUp === true && redis.status === 'ready',
    close: () => redis.disconnect(),
    add: (windows) =>
      redis.add(windows.length, ...windows.map(keyOf), ...windows.map(demandOf)).then((counts) => {
        noteUp();
        return windows.map((window, index) => {
          const [used = 0, life = 0] = counts[index] ?? [];
          const resetsAt = window.span === 'minute' ? Date.now() + life : window.resetsAt;
          return { ...window, used, resetsAt };
        });
      }, noteDown),
  };
}
