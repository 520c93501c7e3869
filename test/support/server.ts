import { afterAll, onTestFinished } from 'vitest';
import { parseConfig } from '../../server/core/config.ts';
import { createLogger } from '../../server/core/logger.ts';
import type { Timings } from '../../server/core/timings.ts';
import { startServer, type ServerOptions } from '../../server/server.ts';
import { Client, holdToContract } from './client.ts';
import { createDatabase, type TestDatabase } from './database.ts';
import { JWT_SECRET } from './people.ts';

export type TestServer = Awaited<ReturnType<typeof start>>;

// fetch refuses this port before it connects, so a test with no double reaches no platform.
const NOWHERE = 'http://127.0.0.1:1';

/** Limits are out of the way, and loopback is in reach, unless a test says otherwise. */
export const TEST_SETTINGS = {
  PORT: '0',
  JWT_SECRET,
  LVNG_ENCRYPTION_KEY: 'ab'.repeat(32),
  LVNG_RATE_LIMIT_SCALE: '1000',
  LVNG_POOL_WAIT_MS: '60000',
  LVNG_OUTBOUND_ALLOW: '127.0.0.1',
  SLACK_API_URL: NOWHERE,
  DISCORD_API_URL: NOWHERE,
  MICROSOFT_LOGIN_URL: NOWHERE,
  MICROSOFT_GRAPH_URL: NOWHERE,
  MICROSOFT_BOT_KEYS_URL: NOWHERE,
  MICROSOFT_BOT_SERVICE_URL: NOWHERE,
};

/** The settings, and the waits that the test shortens. */
type Options = Record<
  string,
  string | undefined | Partial<Timings> | ServerOptions['prepareApp']
> & {
  timings?: Partial<Timings>;
  prepareApp?: ServerOptions['prepareApp'];
};

async function start({ timings, prepareApp, ...settings }: Options, shared?: TestDatabase) {
  const database = shared ?? (await createDatabase());
  const log: string[] = [];
  let registry;
  let server = await startServer({
    config: parseConfig({ ...TEST_SETTINGS, DATABASE_URL: database.url, ...settings }),
    timings,
    prepareApp: prepareApp && (async (url) => (registry = await prepareApp(url))),
    logger: await createLogger('debug', { write: (line) => log.push(line) }),
  });
  const forget = registry && holdToContract(server.url, registry);
  return {
    url: server.url,
    database,
    log,
    anonymous: new Client(server.url),
    stop: async () => server?.stop(),
    async dispose() {
      await server?.stop();
      // A test file's variables last as long as its worker, whose heap would grow with every server.
      server = registry = undefined;
      forget?.();
      log.length = 0;
      if (!shared) await database.drop();
    },
  };
}

/** The real server on a database of its own, until the file's tests are done. Call it at the top. */
export async function serverForFile(settings: Options = {}, database?: TestDatabase) {
  const server = await start(settings, database);
  afterAll(() => server.dispose());
  return server;
}

/** The same until this test is done. With `database`, it is one more server on that one. */
export async function serverForTest(settings: Options = {}, database?: TestDatabase) {
  const server = await start(settings, database);
  onTestFinished(() => server.dispose());
  return server;
}
