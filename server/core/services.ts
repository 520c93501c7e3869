import type { Config } from './config.ts';
import { IdentityCache } from './credentials/identity-cache.ts';
import { createIdentifier, type Identify } from './credentials/identities.ts';
import type { Database } from './database/database.ts';
import type { Notifications } from './database/notifications.ts';
import { Vault } from './encryption/vault.ts';
import { EventHub } from './events/hub.ts';
import type { SharedCounters } from './limits/counters.ts';
import { KeyUsage } from './limits/key-usage.ts';
import { FairSemaphore } from './limits/fair-semaphore.ts';
import { RateLimits } from './limits/rate-limits.ts';
import type { Logger } from './logger.ts';
import { createMailer, type SendMail } from './mail.ts';
import type { Catalog } from './modules/catalog.ts';
import { Outbound } from './outbound/client.ts';
import type { Metrics } from './telemetry/metrics.ts';
import type { Timings } from './timings.ts';

interface Foundations {
  config: Config;
  timings: Timings;
  logger: Logger;
  database: Database;
  notifications: Notifications;
  /** The base of links, with no trailing slash. */
  publicUrl: string;
  /** The Supabase project, or this server when it embeds the sign-in. */
  signInUrl: string | undefined;
  registry: Catalog;
  isOffline?: boolean;
  /** These two exist only where their settings ask for them. */
  metrics?: Metrics;
  sharedCounters?: SharedCounters;
}

/** What lives as long as the server, and is shared by its transports and features. */
export interface Services extends Foundations {
  /** In milliseconds since 1970. */
  startedAt: number;
  identify: Identify;
  events: EventHub;
  outbound: Outbound;
  vault: Vault;
  keyUsage: KeyUsage;
  limits: RateLimits;
  capacity: { requests: FairSemaphore; sockets: FairSemaphore };
  sendMail: SendMail | undefined;
  /** What this server needs besides its pool, by name. Each says whether it works now. */
  vitals: Map<string, () => boolean>;
}

export function createServices<Given extends Foundations>(foundations: Given): Services & Given {
  const { registry, config, database, notifications, logger } = foundations;
  const keyUsage = new KeyUsage(database, logger);
  const vault = new Vault(config.LVNG_ENCRYPTION_KEY ?? []);
  return {
    ...foundations,
    startedAt: Date.now(),
    keyUsage,
    events: new EventHub({
      database,
      notifications,
      logger,
      metrics: foundations.metrics,
      streams: registry.streams,
    }),
    outbound: new Outbound(config.LVNG_OUTBOUND_ALLOW, { isOffline: foundations.isOffline }),
    vault,
    identify: createIdentifier(config, database, keyUsage, vault, new IdentityCache(notifications)),
    limits: new RateLimits(
      registry.limits,
      config.LVNG_RATE_LIMIT_SCALE,
      keyUsage,
      foundations.sharedCounters,
    ),
    capacity: {
      requests: new FairSemaphore(config.LVNG_MAX_REQUESTS),
      sockets: new FairSemaphore(config.LVNG_MAX_SOCKETS),
    },
    vitals: new Map(),
    sendMail: createMailer(config),
  };
}
