import { App, type EmailDriver } from '#vendor/supabase-lite';
import { createPostgresConnection } from '#vendor/supabase-lite-postgres';
import type { Config } from '../../../core/config.ts';
import type { Endpoint } from '../../../core/database/primary.ts';
import type { Logger } from '../../../core/logger.ts';
import { createMailer } from '../../../core/mail.ts';

const CONNECTIONS = 4;

export interface Lite {
  fetch(request: Request): Promise<Response>;
  close(): Promise<void>;
}

/** Supabase's auth server as a library. It keeps its tables in schema `auth`. */
export async function startLite(
  config: Config,
  publicUrl: string,
  logger: Logger,
  endpoint?: Endpoint,
): Promise<Lite> {
  const connection = createPostgresConnection({
    url: endpoint?.connectionString ?? config.DATABASE_URL,
    postgresOptions: { ssl: endpoint?.ssl ?? false, max: CONNECTIONS, onnotice: () => {} },
  });
  // With no publishable key of its own, it accepts any.
  const app = new App({
    connection,
    api: { external_url: publicUrl },
    auth: {
      enabled: true,
      jwt_secret: config.JWT_SECRET,
      site_url: publicUrl,
      // A link hands a session to where it leads, so "*" allows no further target.
      additional_redirect_urls: config.LVNG_CORS_ORIGINS.filter((origin) => origin !== '*').flatMap(
        (origin) => [origin, `${origin}/**`],
      ),
      email: { enable_confirmations: Boolean(config.SMTP_URL) },
    },
    storage: { enabled: false },
    options: {
      drivers: { email: { send: createMailer(config) ?? printMail(logger) } },
      server: { disableStudio: true },
    },
  });
  await app.ensureSystemSchema();
  return { fetch: (request) => app.fetch(request), close: () => connection.close() };
}

/** Printing is the mail's one delivery, so no log level hides it. */
function printMail(logger: Logger): EmailDriver['send'] {
  const output = logger.child({}, { level: 'info' });
  return async ({ to, subject, text }) => {
    output.info({ mail: { to, subject, text } }, 'Sign-in mail (set SMTP_URL to send it)');
  };
}
