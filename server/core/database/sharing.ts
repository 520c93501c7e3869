import { randomUUID } from 'node:crypto';
import type { Logger } from '../logger.ts';
import type { Notifications } from './notifications.ts';
import type { Primary } from './primary.ts';

const TELL_AT_MOST_EVERY_MS = 1000;
const WARN_AT_MOST_EVERY_MS = 60_000;

/**
 * A server that holds all the connections that it wants is never refused one, and so would not learn
 * that another server has none. Here a server that is refused tells the others, whose pools then
 * shrink as if they had been refused too.
 */
export function shareConnections(
  primaries: { direct: Primary; pooled: Primary },
  notifications: Notifications,
  logger: Logger,
): void {
  const sender = randomUUID();
  let [toldAt, warnedAt] = [-Infinity, -Infinity];
  for (const [name, primary] of Object.entries(primaries)) {
    if (name === 'pooled' && primary === primaries.direct) continue;
    primary.on('full', ({ isHearsay }) => {
      const now = performance.now();
      if (now - warnedAt > WARN_AT_MOST_EVERY_MS) {
        warnedAt = now;
        logger.warn('The database has no connection to spare, so this server uses fewer');
      }
      if (isHearsay || now - toldAt < TELL_AT_MOST_EVERY_MS) return;
      toldAt = now;
      notifications.publish('lvng_connections', [`${name} ${sender}`]);
    });
    notifications.on('lvng_connections', (payload) => {
      const [about, from] = payload.split(' ');
      if (about === name && from !== sender) primary.emit('full', { isHearsay: true });
    });
  }
}
