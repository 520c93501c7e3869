import path from 'node:path';
import { z } from 'zod';
import { splitByHost } from './database/url.ts';
import { parseOrigin } from './http/origin.ts';
import { PROVIDER_NAMES, PROVIDERS } from './model-providers.ts';
import { parseAllowance } from './outbound/addresses.ts';
import { StartupError } from './startup-error.ts';

const commaList = (text: string): string[] =>
  text
    .split(',')
    .map((item) => item.trim())
    .filter(Boolean);

function wholeNumber(min: number, max: number, fix: string): z.ZodType<number, string> {
  return z
    .string()
    .regex(/^\d+$/, fix)
    .transform(Number)
    .pipe(z.number().min(min, fix).max(max, fix));
}

const mustBeUrl = (example: string): string =>
  `must be a URL such as ${example}, with any special character in a password percent-encoded`;

const url = (protocols: string[], example: string): z.ZodType<string, string> =>
  z
    .string()
    .refine(
      (text) => protocols.includes(URL.parse(text)?.protocol.slice(0, -1) ?? ''),
      mustBeUrl(example),
    );

const postgresUrl = (example: string): z.ZodType<string, string> =>
  z.string().refine((text) => splitByHost(text).length > 0, mustBeUrl(example));

const webAddress = (example: string): z.ZodType<string, string> =>
  z
    .string()
    .refine(
      (text) => /^https?:\/\/[^?#]+$/i.test(text) && URL.canParse(text),
      `must be a URL such as ${example}`,
    )
    .transform((text) => new URL(text).href.replace(/\/+$/, ''));

const serviceAddress = (usual: string): z.ZodType<string, string | undefined> =>
  webAddress(usual).default(usual);

const settings = z.object({
  PORT: wholeNumber(0, 65535, 'must be a port from 0 to 65535').default(3000),
  HOST: z.string().default('127.0.0.1'),
  DATABASE_URL: postgresUrl('postgres://owner:password@host:5432/database').optional(),
  DATABASE_POOLER_URL: postgresUrl(
    'postgres://lvng_request:password@host:6543/database',
  ).optional(),
  REDIS_URL: url(['redis', 'rediss'], 'redis://host:6379').optional(),
  LVNG_REDIS_TIMEOUT_MS: wholeNumber(
    10,
    60_000,
    'must be a number of milliseconds from 10 to 60000',
  ).default(1000),
  LVNG_ROLE: z
    .string()
    .toLowerCase()
    .pipe(z.enum(['api', 'worker', 'all'], 'must be api, worker or all'))
    .default('all'),
  LVNG_WORKERS: wholeNumber(1, 64, 'must be a number of processes from 1 to 64').default(1),
  LVNG_MAX_REQUESTS: wholeNumber(2, 1e6, 'must be a number of requests from 2 to 1000000').default(
    4000,
  ),
  LVNG_MAX_SOCKETS: wholeNumber(
    2,
    1e6,
    'must be a number of connections from 2 to 1000000',
  ).default(20_000),
  LVNG_REQUEST_TIMEOUT_MS: wholeNumber(
    100,
    3_600_000,
    'must be a number of milliseconds from 100 to 3600000',
  ).default(600_000),
  LVNG_METRICS_PORT: wholeNumber(1, 65535, 'must be a port from 1 to 65535').optional(),
  LVNG_METRICS_HOST: z.string().default('127.0.0.1'),
  LVNG_POOL_SIZE: wholeNumber(1, 1000, 'must be a number of connections from 1 to 1000').default(
    10,
  ),
  LVNG_POOL_WAIT_MS: wholeNumber(
    100,
    600_000,
    'must be a number of milliseconds from 100 to 600000',
  ).default(5000),
  LVNG_DATA_DIR: z
    .string()
    .default('.lvng')
    .transform((folder) => path.resolve(folder)),
  SUPABASE_URL: webAddress('https://project.supabase.co').optional(),
  SUPABASE_JWT_ISSUER: webAddress('https://project.supabase.co/auth/v1').optional(),
  SUPABASE_PUBLISHABLE_KEY: z
    .string()
    .refine(
      (key) => !key.startsWith('sb_secret_'),
      'is shown to everyone: use the sb_publishable_ key',
    )
    .optional(),
  JWT_SECRET: z
    .string()
    .min(32, 'must have at least 32 characters; make one with: openssl rand -hex 32')
    .optional(),
  LVNG_JWKS_URL: url(['http', 'https'], 'https://id.example.com/.well-known/jwks.json').optional(),
  LVNG_JWT_ISSUER: z.string().optional(),
  LVNG_JWT_AUDIENCE: z.string().optional(),
  LVNG_ENCRYPTION_KEY: z
    .string()
    .transform(commaList)
    .refine(
      (keys) => keys.length > 0 && keys.every((key) => /^[0-9a-f]{64}$/i.test(key)),
      'must be 64 hex digits, or a comma-separated list of such keys; make one with: openssl rand -hex 32',
    )
    .optional(),
  LVNG_DEFAULT_PLAN: z.string().toLowerCase().default('free'),
  LVNG_RATE_LIMIT_SCALE: z
    .string()
    .transform(Number)
    .refine(
      (scale) => scale > 0 && scale <= 1e9,
      'must be a number above 0 and up to 1000000000, such as 10',
    )
    .default(1),
  SOCKET_RATE_LIMIT_MAX: wholeNumber(1, 1e9, 'must be a number of events, such as 100').optional(),
  SOCKET_RATE_LIMIT_WINDOW: wholeNumber(
    1,
    1e9,
    'must be a number of milliseconds, such as 60000',
  ).default(60_000),
  LVNG_TRUST_PROXY: wholeNumber(
    0,
    32,
    'must be the number of proxies in front of the server, such as 1',
  ).default(0),
  LVNG_CORS_ORIGINS: z
    .string()
    .transform(commaList)
    .refine(
      (origins) => origins.every((origin) => origin === '*' || parseOrigin(origin)),
      'must be comma-separated origins such as https://app.example.com, or *',
    )
    .transform((origins) => origins.map((origin) => parseOrigin(origin) ?? origin))
    .default([]),
  LVNG_PUBLIC_URL: webAddress('https://api.example.com').optional(),
  LVNG_OUTBOUND_ALLOW: z
    .string()
    .transform(commaList)
    .refine(
      (entries) => entries.every(parseAllowance),
      'must be comma-separated hosts, addresses or ranges, with no scheme or port, such as hooks.internal,10.0.0.0/8',
    )
    .default([]),
  SLACK_API_URL: serviceAddress('https://slack.com/api'),
  DISCORD_API_URL: serviceAddress('https://discord.com/api'),
  MICROSOFT_LOGIN_URL: serviceAddress('https://login.microsoftonline.com'),
  MICROSOFT_GRAPH_URL: serviceAddress('https://graph.microsoft.com'),
  MICROSOFT_BOT_KEYS_URL: serviceAddress('https://login.botframework.com/v1/.well-known/keys'),
  MICROSOFT_BOT_SERVICE_URL: serviceAddress('https://smba.trafficmanager.net/teams'),
  LVNG_PLATFORM_POLL_MS: wholeNumber(
    100,
    3_600_000,
    'must be a number of milliseconds from 100 to 3600000',
  ).default(2000),
  LVNG_MODEL_PROVIDER: z
    .string()
    .toLowerCase()
    .pipe(z.enum(PROVIDER_NAMES, `must be one of: ${PROVIDER_NAMES.join(', ')}`))
    .optional(),
  LVNG_MODEL_NAME: z.string().optional(),
  LVNG_MODEL_BASE_URL: webAddress('http://127.0.0.1:11434').optional(),
  LVNG_MODEL_API_KEY: z
    .string()
    .regex(/^[!-~]+$/, 'must be ASCII, with no spaces')
    .optional(),
  LVNG_MODEL_API_VERSION: z.string().optional(),
  LVNG_MODEL_TIMEOUT_MS: wholeNumber(
    100,
    300_000,
    'must be a number of milliseconds from 100 to 300000',
  ).default(120_000),
  LVNG_INDEXING_TIMEOUT_MS: wholeNumber(
    1,
    3_600_000,
    'must be a number of milliseconds up to 3600000',
  ).default(120_000),
  LVNG_INDEXING_MEMORY_MB: wholeNumber(
    256,
    65_536,
    'must be a number of megabytes from 256 to 65536',
  ).default(1024),
  SMTP_URL: url(['smtp', 'smtps'], 'smtps://user:password@mail.example.com').optional(),
  LVNG_MAIL_FROM: z
    .string()
    .regex(/^[^\r\n]+@[^\r\n]+$/, 'must be an address such as "Example <no-reply@example.com>"')
    .default('no-reply@localhost'),
  LVNG_LOG_LEVEL: z
    .string()
    .toLowerCase()
    .pipe(
      z.enum(
        ['debug', 'info', 'warn', 'error', 'silent'],
        'must be debug, info, warn, error or silent',
      ),
    )
    .default('info'),
});

/** Settings keep the names that the operator knows them by. */
export type Config = z.output<typeof settings>;
export type Environment = Record<string, string | undefined>;

export const settingNames: string[] = Object.keys(settings.shape);

function requireWholeModel(config: Config): Config {
  const { LVNG_MODEL_PROVIDER: provider, LVNG_MODEL_NAME: name } = config;
  const { LVNG_MODEL_BASE_URL: baseUrl, LVNG_MODEL_API_KEY: key } = config;
  if (!provider && !name && !baseUrl && !key) return config;
  if (!provider || !name)
    throw new StartupError('For a model, set both LVNG_MODEL_PROVIDER and LVNG_MODEL_NAME.');
  const hasAddress = PROVIDERS[provider].address !== undefined;
  if (baseUrl || (hasAddress && key)) return config;
  throw new StartupError(
    `With LVNG_MODEL_PROVIDER=${provider}, set ${hasAddress ? 'LVNG_MODEL_API_KEY' : 'LVNG_MODEL_BASE_URL'}.`,
  );
}

function requireWholeIssuer(config: Config): Config {
  const names = ['LVNG_JWKS_URL', 'LVNG_JWT_ISSUER', 'LVNG_JWT_AUDIENCE'] as const;
  const missing = names.filter((name) => !config[name]);
  if (missing.length === 0 || missing.length === names.length) return config;
  throw new StartupError(`For another identity provider, also set ${missing.join(' and ')}.`);
}

function requireDirectConnection(config: Config): Config {
  if (config.DATABASE_URL || !config.DATABASE_POOLER_URL) return config;
  throw new StartupError(
    "With DATABASE_POOLER_URL, also set DATABASE_URL to the owner's direct connection.",
  );
}

/** Reports every wrong setting at once, and never a value: it may be a secret. */
export function parseConfig(environment: Environment): Config {
  const given = settingNames.map((name) => [name, environment[name]?.trim() || undefined]);
  const result = settings.safeParse(Object.fromEntries(given));
  if (result.success)
    return requireWholeModel(requireWholeIssuer(requireDirectConnection(result.data)));
  throw new StartupError(
    result.error.issues.map((issue) => `${String(issue.path[0])} ${issue.message}`).join('\n'),
  );
}

/** Embedded mode generates these. With a database of one's own, the operator holds them. */
export function requireServingSecrets(config: Config): void {
  const missing = [
    !config.SUPABASE_URL &&
      !config.JWT_SECRET &&
      !config.LVNG_JWKS_URL &&
      'With DATABASE_URL, set SUPABASE_URL (your Supabase project) or JWT_SECRET (an HS256 secret), or LVNG_JWKS_URL (another identity provider), so that tokens can be verified.',
    !config.LVNG_ENCRYPTION_KEY &&
      'With DATABASE_URL, set LVNG_ENCRYPTION_KEY to 64 hex digits; make one with: openssl rand -hex 32',
  ].filter(Boolean);
  if (missing.length > 0) throw new StartupError(missing.join('\n'));
}
