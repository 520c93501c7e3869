import { execFileSync, spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, mkdtempSync, openSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { asOwner } from '../../server/core/database/owner.ts';
import { startEmbeddedPostgres } from '../../server/operator/embedded/postgres.ts';
import { LVNG_START } from '../bench/stage.ts';
import { NODE_FLAGS } from '../support/node-flags.ts';
import { sparePort } from '../support/ports.ts';
import { JWT_SECRET } from '../support/secrets.ts';

export type Cluster = Awaited<ReturnType<typeof startCluster>>;

/** Postgres with its durable settings, and two servers. What is killed is started again, as a supervisor would. */
export async function startCluster() {
  const folder = mkdtempSync(path.join(tmpdir(), 'lvng-chaos-'));
  chmodSync(folder, 0o755);
  const postgres = await startEmbeddedPostgres({ dataDir: path.join(folder, 'data') });
  const ports = [await sparePort(), await sparePort()];
  const urls = ports.map((port) => `http://127.0.0.1:${port}`);
  const log = path.join(folder, 'servers.log');
  const output = openSync(log, 'a');
  const servers: ChildProcess[] = [];
  let unaskedExits = 0;

  function startServer(index: number) {
    const server = spawn(process.execPath, [...NODE_FLAGS, ...LVNG_START], {
      cwd: folder,
      stdio: ['ignore', output, output],
      env: {
        NODE_COMPILE_CACHE: process.env.NODE_COMPILE_CACHE,
        PORT: String(ports[index]),
        DATABASE_URL: postgres.ownerUrl,
        JWT_SECRET,
        LVNG_ENCRYPTION_KEY: 'ab'.repeat(32),
        LVNG_RATE_LIMIT_SCALE: '1000000',
        LVNG_OUTBOUND_ALLOW: '127.0.0.1',
        LVNG_LOG_LEVEL: 'warn',
        LVNG_PARENT_PID: String(process.pid),
      },
    });
    servers[index] = server.once('exit', () => {
      if (server.killed) return;
      unaskedExits++;
      startServer(index);
    });
  }

  async function untilReady() {
    const isReady = (url: string) =>
      fetch(`${url}/readyz`).then(
        async (answer) => (await answer.text(), answer.ok),
        () => false,
      );
    while ((await Promise.all(urls.map(isReady))).includes(false)) await sleep(50);
  }

  async function kill(server: ChildProcess) {
    if (server.kill('SIGKILL')) await once(server, 'exit');
  }

  ports.forEach((_, index) => startServer(index));
  await untilReady();
  return {
    urls,
    untilReady,
    unaskedExits: () => unaskedExits,
    log: () => readFileSync(log, 'utf8'),
    query: (text: string) =>
      asOwner(postgres.ownerUrl, async (client) => (await client.query(text)).rows),
    async killServer(index: number) {
      await kill(servers[index]);
      startServer(index);
    },
    /** Every one of its processes at once, so that it comes back from its write-ahead log alone. */
    async crashPostgres() {
      const pid = parseInt(readFileSync(path.join(folder, 'data/postgres/postmaster.pid'), 'utf8'));
      process.kill(pid, 'SIGSTOP');
      const children = execFileSync('pgrep', ['-P', String(pid)])
        .toString()
        .trim()
        .split('\n');
      for (const each of [...children.map(Number), pid]) process.kill(each, 'SIGKILL');
      await sleep(50);
    },
    async stop() {
      await Promise.all(servers.map(kill));
      await postgres.stop();
      rmSync(folder, { recursive: true });
    },
  };
}
