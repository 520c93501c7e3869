import { once } from 'node:events';
import http from 'node:http';
import { PROBES, type Database } from '../core/database/database.ts';
import { sql } from '../core/database/sql.ts';
import type { Worker } from '../core/jobs/worker.ts';
import type { Runtime } from '../core/modules/registry.ts';
import { StartupError } from '../core/startup-error.ts';
import type { Metrics, Reading } from '../core/telemetry/metrics.ts';

interface Backlog {
  /** A job's name, or that of work which waits outside the queue for its customer's turn. */
  name: string;
  waiting: number;
  oldest_seconds: number;
}

/** The gauges of one scrape share one statement. */
function backlogReader(database: Database): () => Promise<Map<string, Backlog>> {
  let reading: Promise<Map<string, Backlog>> | undefined;
  return () =>
    (reading ??= database
      .unscoped<Backlog>(sql`select * from lvng_private.backlog()`, PROBES)
      .then((rows) => new Map(rows.map((row) => [row.name, row])))
      .finally(() => (reading = undefined)));
}

function addGauges(metrics: Metrics, services: Runtime, worker: Worker | undefined): void {
  const { database, capacity, sharedCounters: shared } = services;
  const pools = Object.entries({ requests: database.queue, ...(worker && { jobs: worker.queue }) });
  for (const [field, name, help] of [
    ['size', 'lvng_pool_size', 'The most connections that a pool opens'],
    ['held', 'lvng_pool_in_use', 'Connections that are in a transaction'],
    ['waiting', 'lvng_pool_waiting', 'Transactions that wait for a connection'],
  ] as const) {
    metrics.gauge(name, help, ['pool'], () =>
      pools.map(([pool, queue]) => [{ pool }, queue[field]]),
    );
  }

  const semaphores = Object.entries({ ...capacity, ...(worker && { jobs: worker.capacity }) });
  for (const [field, name, help] of [
    ['capacity', 'lvng_places', 'Room for requests, sockets and jobs'],
    ['taken', 'lvng_places_in_use', 'Requests, sockets and jobs that are under way'],
  ] as const) {
    metrics.gauge(name, help, ['kind'], () =>
      semaphores.map(([kind, semaphore]) => [{ kind }, semaphore[field]]),
    );
  }

  const readBacklog = backlogReader(database);
  const jobs = services.registry.jobs.map(({ name }) => name);
  for (const [field, name, help] of [
    ['waiting', 'lvng_queue_depth', 'Work that is due and not begun, on all servers'],
    ['oldest_seconds', 'lvng_queue_age_seconds', 'How long the oldest of it has been due'],
  ] as const) {
    metrics.gauge(name, help, ['queue'], async () => {
      const backlog = await readBacklog();
      const queues = [...new Set([...jobs, ...backlog.keys()])];
      return queues.map((queue): Reading => [{ queue }, backlog.get(queue)?.[field] ?? 0]);
    });
  }

  if (shared)
    metrics.gauge('lvng_redis_up', 'Whether limits are shared', [], () => [
      [{}, Number(shared.isUp())],
    ]);
}

/** Serves /metrics on a port of its own, which the API's callers do not reach. Returns what stops it. */
export async function serveMetrics(
  metrics: Metrics,
  services: Runtime,
  worker: Worker | undefined,
): Promise<() => Promise<void>> {
  const { LVNG_METRICS_HOST: host, LVNG_METRICS_PORT: port } = services.config;
  addGauges(metrics, services, worker);
  const server = http.createServer(({ url = '' }, response) => {
    if (url.split('?')[0] !== '/metrics') return void response.writeHead(404).end('Try /metrics\n');
    metrics.registry.metrics().then(
      (text) => response.writeHead(200, { 'Content-Type': metrics.registry.contentType }).end(text),
      () => response.writeHead(500).end(),
    );
  });
  // Exclusive: the processes of one server each have their own numbers.
  await once(server.listen({ host, port, exclusive: true }), 'listening').catch(
    ({ code }: NodeJS.ErrnoException) => {
      throw new StartupError(
        `Cannot serve metrics on port ${port} of ${host} (${code}). Change LVNG_METRICS_PORT or LVNG_METRICS_HOST.`,
      );
    },
  );
  return async () => {
    server.close().closeAllConnections();
  };
}
