import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import { PROBES } from '../../core/database/database.ts';
import { sql } from '../../core/database/sql.ts';
import { unavailable } from '../../core/errors.ts';
import { definePublicOperation } from '../../core/operations/define.ts';
import { succeeded, time } from '../../core/operations/envelopes.ts';
import { packageName, version } from '../../core/package.ts';
import type { Services } from '../../core/services.ts';

const SILENT_AFTER_MS = 3000;

const ok = succeeded.extend({ status: z.string().meta({ const: 'ok' }) });
const health = ok.extend({ service: z.string(), version: z.string(), timestamp: time });

function healthOf(service: string, serviceVersion: string): z.infer<typeof health> {
  const timestamp = new Date().toISOString();
  return { success: true, status: 'ok', service, version: serviceVersion, timestamp };
}

/** Any transaction fails on a database that is read-only. */
async function requireWritableDatabase({ database }: Services): Promise<void> {
  const probes = Promise.all([database.unscoped(sql`select`, PROBES), database.probeDisk()]);
  if (!(await Promise.race([probes, sleep(SILENT_AFTER_MS, undefined, { ref: false })])))
    throw unavailable('The database does not answer');
}

export const getHealth = definePublicOperation({
  name: 'health_get',
  summary: 'Whether the server and its database answer',
  method: 'GET',
  path: '/health',
  access: 'public',
  output: health,
  async handler({ services }) {
    await services.database.unscoped(sql`select`, PROBES);
    return healthOf(packageName, version);
  },
});

export const getWorkflowsHealth = definePublicOperation({
  name: 'health_workflows',
  summary: 'The same check, under the name and version of the published workflows API',
  method: 'GET',
  path: '/api/v2/workflows/health',
  access: 'public',
  output: health,
  async handler({ services }) {
    await services.database.unscoped(sql`select`, PROBES);
    return healthOf('workflows-api-v2', '2.0.0');
  },
});

export const probeLiveness = definePublicOperation({
  name: 'health_live',
  summary: 'Liveness: the process answers',
  method: 'GET',
  path: '/healthz',
  access: 'probe',
  output: ok,
  handler: () => ({ success: true, status: 'ok' }),
});

export const probeReadiness = definePublicOperation({
  name: 'health_ready',
  summary: 'Readiness: 503, with the reason, while this server cannot do its work',
  method: 'GET',
  path: '/readyz',
  access: 'probe',
  output: ok,
  async handler({ services }) {
    await requireWritableDatabase(services);
    const failing = [...services.vitals].filter(([, isWell]) => !isWell()).map(([name]) => name);
    if (failing.length > 0) throw unavailable(`Not working: ${failing.join(', ')}`);
    return { success: true, status: 'ok' };
  },
});

export const getVersion = definePublicOperation({
  name: 'health_version',
  summary: "The server's version",
  method: 'GET',
  path: '/version',
  access: 'probe',
  output: succeeded.extend({ name: z.string(), version: z.string() }),
  handler: () => ({ success: true, name: packageName, version }),
});
