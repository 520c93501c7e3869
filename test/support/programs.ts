import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, writeFileSync } from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import { onTestFinished } from 'vitest';
import type { TestDatabase } from './database.ts';
import { PROGRAMS } from './installed.ts';
import { eventually, scratchFolder } from './process.ts';
import { sparePort } from './ports.ts';
import { REQUEST_PASSWORD } from './secrets.ts';

/** A program that a test can stop, pause and start again on the same port. */
async function startProgram(
  program: string,
  args: string[],
  port: number,
  onFinished = onTestFinished,
) {
  let child: ReturnType<typeof spawn>;
  const start = async () => {
    child = spawn(program, args, { stdio: 'ignore' });
    await eventually(async () => {
      const socket = net.connect(port, '127.0.0.1');
      await once(socket, 'connect');
      socket.destroy();
    });
  };
  const kill = async () => {
    if (child.kill('SIGKILL')) await once(child, 'exit');
  };
  onFinished(kill);
  await start();
  return { start, kill, signal: (name: NodeJS.Signals) => child.kill(name) };
}

export async function startRedis() {
  const port = await sparePort();
  const args = [
    '--bind',
    '127.0.0.1',
    '--port',
    String(port),
    '--save',
    '',
    '--dir',
    scratchFolder(),
  ];
  return {
    url: `redis://127.0.0.1:${port}`,
    ...(await startProgram(PROGRAMS['redis-server'], args, port)),
  };
}

/**
 * In transaction mode, with fewer connections than the server's pools, so that they change hands.
 * `url` logs in as lvng_request, and `ownerUrl` as the owner.
 */
export async function startPgBouncer(
  database: Pick<TestDatabase, 'url'>,
  more: Record<string, string | number> = {},
  onFinished = onTestFinished,
) {
  const direct = new URL(database.url);
  const [folder, port] = [scratchFolder(onFinished), await sparePort()];
  chmodSync(folder, 0o755);
  const [file, users] = ['pgbouncer.ini', 'users.txt'].map((name) => path.join(folder, name));
  const login = { username: 'lvng_request', password: REQUEST_PASSWORD };
  writeFileSync(
    users,
    [login, direct].map(({ username, password }) => `"${username}" "${password}"\n`).join(''),
  );
  const settings = Object.entries({
    pool_mode: 'transaction',
    default_pool_size: 3,
    server_round_robin: 1,
    listen_addr: '127.0.0.1',
    listen_port: port,
    unix_socket_dir: '',
    auth_type: 'scram-sha-256',
    auth_file: users,
    ...more,
  }).map(([name, value]) => `${name} = ${value}`);
  const target = `* = host=${direct.hostname} port=${direct.port}`;
  writeFileSync(file, ['[databases]', target, '[pgbouncer]', ...settings].join('\n'));
  const args = [...(process.getuid() === 0 ? ['--user', 'nobody'] : []), file];
  const ownerUrl = Object.assign(new URL(direct), { port: String(port) }).href;
  const url = Object.assign(new URL(ownerUrl), login).href;
  return { url, ownerUrl, ...(await startProgram(PROGRAMS.pgbouncer, args, port, onFinished)) };
}
