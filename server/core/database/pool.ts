import pg from 'pg';
import type { Logger } from '../logger.ts';

export const REQUEST_ROLE = 'lvng_request';
export const STATEMENT_TIMEOUT_SECONDS = 15;
const WAIT_FOR_CONNECTION_MS = 20_000;

// Generic plans: policies read the tenant at run time, so planning each call anew gains nothing.
// JIT: their subplans inflate the estimates that switch it on, and it costs more than the query.
const SESSION_SETUP = `
  set role ${REQUEST_ROLE};
  set timezone = 'UTC';
  set datestyle = 'ISO';
  set jit = off;
  set plan_cache_mode = force_generic_plan;
  set statement_timeout = '${STATEMENT_TIMEOUT_SECONDS}s';
  set idle_in_transaction_session_timeout = '30s'`;

/** "2026-01-02 03:04:05.678901+00" becomes "2026-01-02T03:04:05.678Z", with no Date in between. */
function toIsoTime(text: string): string {
  const fraction = text.slice(20, -3).padEnd(3, '0').slice(0, 3);
  return `${text.slice(0, 10)}T${text.slice(11, 19)}.${fraction}Z`;
}

const types = new pg.TypeOverrides();
types.setTypeParser(pg.types.builtins.TIMESTAMPTZ, toIsoTime);
types.setTypeParser(pg.types.builtins.DATE, String);
// Only counts and positions are bigints, and they stay far below 2^53.
types.setTypeParser(pg.types.builtins.INT8, Number);

/** Its connections hold a role that cannot bypass row-level security, from before their first use. */
export function createRequestPool(databaseUrl: string, size: number, logger: Logger): pg.Pool {
  const pool = new pg.Pool({
    connectionString: databaseUrl,
    application_name: 'lvng request',
    max: size,
    pipeline: true,
    keepAlive: true,
    types,
    connectionTimeoutMillis: WAIT_FOR_CONNECTION_MS,
    idleTimeoutMillis: 60_000,
    // Ends a connection that has gone silent, where the statement timeout cannot reach us.
    query_timeout: (STATEMENT_TIMEOUT_SECONDS + 5) * 1000,
    // oxlint-disable-next-line typescript/no-misused-promises -- pg awaits this hook; its types lag
    onConnect: async (client) => {
      // A checked-out client's queries are rejected too; with no listener the process would end.
      client.on('error', () => {});
      await client.query(SESSION_SETUP);
    },
  });
  pool.on('error', (err) => logger.warn({ err }, 'An idle database connection was lost'));
  return pool;
}
