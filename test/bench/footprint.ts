import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { packageRoot } from '../../server/core/package.ts';
import { spread } from './race.ts';
import { percentile } from './stage.ts';

const STARTS = 5;
const IDLE_SECONDS = 20;
const [MUST_SECONDS, MUST_MEGABYTES] = [5, 250];

const residentMegabytes = (pid: number) =>
  Number(execFileSync('ps', ['-o', 'rss=', '-p', String(pid)])) / 1024;

/** The built server as `npm start` runs it, with the embedded Postgres and sign-in. */
async function start(cwd: string) {
  const startedAt = performance.now();
  const main = path.join(packageRoot, 'dist/server/cli/main.js');
  const server = spawn(process.execPath, [main, 'start'], {
    cwd,
    env: { PORT: '0', PATH: process.env.PATH },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  for await (const line of createInterface(server.stdout)) {
    const { url } = JSON.parse(line);
    if (!url) continue;
    assert.equal((await fetch(`${url}/readyz`)).status, 200);
    const stop = () => (server.stdout.resume(), server.kill(), once(server, 'exit'));
    return { url, pid: server.pid, seconds: (performance.now() - startedAt) / 1000, stop };
  }
  throw new Error('The server did not start');
}

export async function benchFootprint() {
  console.log('\nA second start, and memory at rest');
  execFileSync(process.execPath, ['scripts/build.js'], { cwd: packageRoot, stdio: 'inherit' });
  const folder = mkdtempSync(path.join(tmpdir(), 'lvng-bench-'));
  chmodSync(folder, 0o755);
  const seconds = [];
  let server = await start(folder);
  try {
    while (seconds.length < STARTS) {
      await server.stop();
      server = await start(folder);
      seconds.push(server.seconds);
    }
    await sleep(IDLE_SECONDS * 1000);
    const idle = residentMegabytes(server.pid);

    const account = JSON.stringify({ email: 'bench@example.com', password: 'correct horse' });
    const { access_token } = await (
      await fetch(`${server.url}/auth/v1/signup`, { method: 'POST', body: account })
    ).json();
    const answer = await fetch(`${server.url}/graphql?query={workspaces{totalCount}}`, {
      headers: { authorization: `Bearer ${access_token}` },
    });
    assert.deepEqual(await answer.json(), { data: { workspaces: { totalCount: 1 } } });
    await sleep(IDLE_SECONDS * 1000);

    console.log(`  To ready      ${spread(seconds, 2)} s, and must be within ${MUST_SECONDS}`);
    console.log(
      `  Idle          ${idle.toFixed(0)} MB resident, and must be within ${MUST_MEGABYTES}`,
    );
    console.log(
      `  Idle again    ${residentMegabytes(server.pid).toFixed(0)} MB, after a sign-up and GraphQL's first query`,
    );
    return percentile(seconds, 0.5) <= MUST_SECONDS && idle <= MUST_MEGABYTES;
  } finally {
    await server.stop();
    rmSync(folder, { recursive: true });
  }
}
