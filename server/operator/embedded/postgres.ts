import { once } from 'node:events';
import { accessSync, chmodSync, constants, existsSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from '../../core/logger.ts';
import { StartupError } from '../../core/startup-error.ts';
import { postgresAccount } from './account.ts';
import { postgresBinaries } from './binaries.ts';
import { createCluster, DATABASE, handOver, OWNER, SUPERUSER, type Cluster } from './cluster.ts';
import { lockDataFolder } from './data-folder.ts';
import { logFile, runningPort, startPostmaster, type Postmaster } from './postmaster.ts';
import { loadSecrets, type Secrets } from './secrets.ts';

/** A start can lose its port to another program, or find a dead Postgres's sessions still ending. */
const RETRY_DELAYS_MS = [100, 400, 1000, 2500];

export interface EmbeddedPostgresOptions {
  dataDir: string;
  /** More arguments for `postgres`, such as `['-c', 'fsync=off']`. */
  flags?: string[];
  logger?: Logger;
}

export interface EmbeddedPostgres {
  /** Like hosted Supabase's owner: no superuser, with CREATEROLE, CREATEDB and BYPASSRLS. */
  ownerUrl: string;
  superuserUrl: string;
  secrets: Secrets;
  /** Resolves, with the reason, when Postgres has died and cannot be started again. */
  lost: Promise<unknown>;
  stop: () => Promise<void>;
}

const urlOf = (port: number, role: string, password: string): string =>
  `postgres://${role}:${password}@127.0.0.1:${port}/${DATABASE}?sslmode=disable`;

export type Embedded = Pick<EmbeddedPostgres, 'ownerUrl' | 'secrets'>;

/** The embedded Postgres of a server that is running, if one is. */
export async function runningPostgres(dataDir: string): Promise<Embedded | undefined> {
  const port = runningPort({ folder: path.join(dataDir, 'postgres') });
  if (!port) return undefined;
  const secrets = await loadSecrets(dataDir, true);
  return { ownerUrl: urlOf(port, OWNER, secrets.ownerPassword), secrets };
}

export async function startEmbeddedPostgres({
  dataDir,
  flags = [],
  logger,
}: EmbeddedPostgresOptions): Promise<EmbeddedPostgres> {
  const unlock = await lockDataFolder(dataDir);
  try {
    const { cluster, secrets } = await prepare(path.resolve(dataDir));
    let port = 0;
    const first = await withRetries(async () => {
      port = await freePort();
      return startPostmaster(cluster, port, flags);
    });
    const supervisor = supervise(first, () => {
      logger?.error(`The embedded Postgres ended; starting it again. See ${logFile(cluster)}`);
      return withRetries(() => startPostmaster(cluster, port, flags));
    });
    let stopped: Promise<void> | undefined;
    return {
      ownerUrl: urlOf(port, OWNER, secrets.ownerPassword),
      superuserUrl: urlOf(port, SUPERUSER, secrets.superuserPassword),
      secrets,
      lost: supervisor.lost,
      stop: () => (stopped ??= supervisor.stop().finally(unlock)),
    };
  } catch (error) {
    unlock();
    throw error;
  }
}

async function prepare(dataDir: string): Promise<{ cluster: Cluster; secrets: Secrets }> {
  const folder = path.join(dataDir, 'postgres');
  const exists = existsSync(folder);
  const secrets = await loadSecrets(dataDir, exists);
  const account = postgresAccount(folder);
  const cluster = { folder, account, binaries: await postgresBinaries(account) };
  if (!exists) await createCluster(cluster, secrets);
  handOver(cluster);
  try {
    // A copy or an archive may have widened the mode, which Postgres refuses.
    chmodSync(folder, 0o700);
    accessSync(path.join(folder, 'PG_VERSION'), constants.R_OK);
  } catch (error) {
    throw new StartupError(
      `Cannot open the database in ${folder} (${String(error)}). Run as the user who created it, or set LVNG_DATA_DIR to another folder.`,
    );
  }
  return { cluster, secrets };
}

function supervise(
  first: Postmaster,
  restart: () => Promise<Postmaster>,
): Pick<EmbeddedPostgres, 'lost' | 'stop'> {
  const lost = Promise.withResolvers<unknown>();
  let current = Promise.resolve(first);
  let stopping = false;
  async function keepRunning(): Promise<void> {
    for (;;) {
      const postmaster = await current;
      await postmaster.exited;
      if (stopping) return;
      current = restart();
    }
  }
  keepRunning().catch(lost.resolve);
  return {
    lost: lost.promise,
    async stop() {
      stopping = true;
      const postmaster = await current.catch(() => undefined);
      await postmaster?.stop();
    },
  };
}

async function withRetries(start: () => Promise<Postmaster>): Promise<Postmaster> {
  for (const delay of RETRY_DELAYS_MS) {
    const started = await start().catch(() => sleep(delay));
    if (started) return started;
  }
  return start();
}

async function freePort(): Promise<number> {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), 'close');
  return port;
}
