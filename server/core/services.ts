import type { Config } from './config.ts';
import { createIdentifier, type Identify } from './credentials/identities.ts';
import type { Database } from './database/database.ts';
import type { Notifications } from './database/notifications.ts';
import { Vault } from './encryption/vault.ts';
import { EventHub } from './events/hub.ts';
import { KeyUsage } from './limits/key-usage.ts';
import { RateLimits } from './limits/rate-limits.ts';
import type { Logger } from './logger.ts';
import { createMailer, type SendMail } from './mail.ts';
import type { Operation } from './operations/define.ts';
import { Outbound } from './outbound/client.ts';

interface Foundations {
  config: Config;
  logger: Logger;
  database: Database;
  notifications: Notifications;
  /** The base of links, with no trailing slash. */
  publicUrl: string;
  /** The Supabase project, or this server when it embeds the sign-in. */
  signInUrl: string | undefined;
  operations: readonly Operation[];
}

/** What lives as long as the server, and is shared by its doors and features. */
export interface Services extends Foundations {
  identify: Identify;
  events: EventHub;
  outbound: Outbound;
  vault: Vault;
  keyUsage: KeyUsage;
  limits: RateLimits;
  sendMail: SendMail | undefined;
}

export function createServices(foundations: Foundations): Services {
  const { config, database, logger } = foundations;
  const keyUsage = new KeyUsage(database, logger);
  const vault = new Vault(config.LVNG_ENCRYPTION_KEY ?? []);
  return {
    ...foundations,
    keyUsage,
    events: new EventHub(database, foundations.notifications, logger),
    outbound: new Outbound(config.LVNG_OUTBOUND_ALLOW),
    vault,
    identify: createIdentifier(config, database, keyUsage, vault),
    limits: new RateLimits(config.LVNG_RATE_LIMIT_SCALE, keyUsage),
    sendMail: createMailer(config),
  };
}
