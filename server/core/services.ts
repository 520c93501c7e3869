import type { Config } from './config.ts';
import { createIdentifier, type Identify } from './credentials/identities.ts';
import type { Database } from './database/database.ts';
import { KeyUsage } from './limits/key-usage.ts';
import { RateLimits } from './limits/rate-limits.ts';
import type { Logger } from './logger.ts';
import { createMailer, type SendMail } from './mail.ts';
import type { Operation } from './operations/define.ts';

interface Foundations {
  config: Config;
  logger: Logger;
  database: Database;
  /** The base of links, with no trailing slash. */
  publicUrl: string;
  /** The Supabase project, or this server when it embeds the sign-in. */
  signInUrl: string | undefined;
  operations: readonly Operation[];
}

/** What lives as long as the server, and is shared by its doors and features. */
export interface Services extends Foundations {
  identify: Identify;
  keyUsage: KeyUsage;
  limits: RateLimits;
  sendMail: SendMail | undefined;
}

export function createServices(foundations: Foundations): Services {
  const { config, database, logger } = foundations;
  const keyUsage = new KeyUsage(database, logger);
  return {
    ...foundations,
    keyUsage,
    identify: createIdentifier(config, database, keyUsage),
    limits: new RateLimits(config.LVNG_RATE_LIMIT_SCALE, keyUsage),
    sendMail: createMailer(config),
  };
}
