import cluster, { type Worker } from 'node:cluster';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Config } from '../../core/config.ts';
import type { Logger } from '../../core/logger.ts';
import { StartupError } from '../../core/startup-error.ts';
import type { Sibling } from './siblings.ts';

/** What a process is to run. It comes as a message, so generated secrets are in no environment. */
export interface Orders {
  config: Config;
  embedsSignIn: boolean;
  sibling?: Sibling;
}

interface Serving {
  url: string;
  stop: () => Promise<void>;
}

/** What a process tells the one that started it. */
type Report = { wantsOrders: true } | { url: string } | { failure: string };

const RESTART_AFTER_MS = 1000;

const report = (message: Report): Promise<unknown> =>
  new Promise((resolve) => process.send?.(message, resolve));

/** In a process that `supervise` has started. */
export async function followOrders(serve: (orders: Orders) => Promise<Serving>): Promise<Serving> {
  const orders = new Promise<Orders>((resolve) => process.once('message', resolve));
  await report({ wantsOrders: true });
  try {
    const server = await serve(await orders);
    await report({ url: server.url });
    return server;
  } catch (error) {
    if (!(error instanceof StartupError)) throw error;
    await report({ failure: error.message });
    process.exit(1);
  }
}

function untilServing(child: Worker, orders: Orders): Promise<string> {
  return new Promise((resolve, reject) => {
    child.on('error', reject);
    child.once('exit', () => reject(new StartupError('A process ended while it was starting.')));
    child.on('message', (message: Report) => {
      if ('wantsOrders' in message) child.send(orders);
      else if ('url' in message) resolve(message.url);
      else reject(new StartupError(message.failure));
    });
  });
}

/** Runs LVNG_WORKERS processes on one port, and replaces any that ends. */
export async function supervise(
  { config, embedsSignIn }: Orders,
  logger: Logger,
): Promise<Serving> {
  const folder = mkdtempSync(path.join(tmpdir(), 'lvng-'));
  const running = new Map<Worker, Promise<unknown>>();
  let isStopping = false;

  async function launch(index: number): Promise<string> {
    const child = cluster.fork({ LVNG_PARENT_PID: process.pid });
    const ended = new Promise((resolve) => child.once('exit', resolve)).then(() =>
      running.delete(child),
    );
    running.set(child, ended);
    const metricsPort = config.LVNG_METRICS_PORT && config.LVNG_METRICS_PORT + index;
    const url = await untilServing(child, {
      config: { ...config, LVNG_METRICS_PORT: metricsPort },
      embedsSignIn,
      sibling: { index, folder },
    });
    void ended.then(() => replace(index));
    return url;
  }

  async function replace(index: number, err?: unknown): Promise<void> {
    if (!isStopping)
      logger.error({ process: index, err }, 'A process has ended, and will be replaced');
    await sleep(RESTART_AFTER_MS);
    if (!isStopping) await launch(index).catch((error: unknown) => void replace(index, error));
  }

  async function stop(): Promise<void> {
    isStopping = true;
    for (const child of running.keys()) child.process.kill('SIGTERM');
    await Promise.all(running.values());
    rmSync(folder, { recursive: true, force: true });
  }

  try {
    // The first goes alone: it migrates, and a wrong setting is reported once.
    const url = await launch(0);
    await Promise.all(
      Array.from({ length: config.LVNG_WORKERS - 1 }, (_, index) => launch(index + 1)),
    );
    return { url, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
