import { existsSync } from 'node:fs';
import path from 'node:path';
import type { Config } from '../core/config.ts';
import type { Logger } from '../core/logger.ts';
import { packageRoot, version } from '../core/package.ts';

/** Says where the server listens and what to do next: as text on a terminal, else as a log line. */
export function announce(
  url: string,
  config: Config,
  logger: Logger,
  next = nextSteps(url, config),
): void {
  const { DATABASE_URL, SUPABASE_URL, LVNG_DATA_DIR } = config;
  const database = DATABASE_URL ? 'DATABASE_URL' : `embedded, in ${LVNG_DATA_DIR}`;
  const signIn =
    SUPABASE_URL ??
    (DATABASE_URL ? 'tokens signed with JWT_SECRET' : `embedded, at ${url}/auth/v1`);

  if (!process.stdout.isTTY) {
    // At any log level: with PORT=0, nothing else tells a program where to connect.
    const output = logger.child({}, { level: 'info' });
    return output.info({ url, database, sign_in: signIn, next }, `Listening on ${url}`);
  }
  console.log(`
LVNG server ${version} is listening on ${url}

  Database  ${database}
  Sign-in   ${signIn}

Next:
${next.map((step) => `  ${step}`).join('\n')}

Ctrl-C stops it.
`);
}

function nextSteps(url: string, { DATABASE_URL, SUPABASE_URL, LVNG_ROLE }: Config): string[] {
  if (LVNG_ROLE === 'worker') return [`It runs jobs, and answers only probes: ${url}/readyz`];
  const example = path.join(packageRoot, 'examples', 'quickstart.js');
  const address = url === 'http://127.0.0.1:3000' ? '' : `LVNG_API_URL=${url} `;
  const embeddedStep = existsSync(example)
    ? `Or run the example in another terminal: ${address}node ${path.relative('.', example)}`
    : `Sign up for an access token: curl ${url}/auth/v1/signup -d '{"email":"you@example.com","password":"choose-one"}'`;
  return [
    `Open the console: ${url}`,
    ...(DATABASE_URL || SUPABASE_URL ? [] : [embeddedStep]),
    `Call the API with a user's access token: curl ${url}/api/v2/me -H "Authorization: Bearer $TOKEN"`,
    `See every route: ${url}/openapi.json`,
  ];
}
