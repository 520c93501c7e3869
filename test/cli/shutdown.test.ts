import { once } from 'node:events';
import { request } from 'node:http';
import path from 'node:path';
import { json } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { isRunning, postgresPid } from '../operator/embedded/postgres-process.ts';
import { HOST_PATH, LVNG_BIN, runLvng, startLvng } from '../support/process.ts';
import { signUp } from './client.ts';

// The host's Node, made to say that it is old, so that the launcher hands over on any machine.
const OLD = `data:text/javascript,Object.defineProperty(process.versions,'node',{value:'20.0.0'})`;
const onOldNode = (env = {}) => ({
  command: ['node', '--import', OLD, LVNG_BIN],
  env: { PATH: HOST_PATH, ...env },
});

/** A request that the server has accepted, and whose body is still to come. */
async function beginRequest(url: string) {
  const { token } = await signUp(url);
  const pending = request(`${url}/api/v2/workspaces`, {
    method: 'POST',
    headers: { authorization: `Bearer ${token}`, expect: '100-continue' },
  });
  await once(pending, 'continue');
  return pending;
}

test.each(['SIGTERM', 'SIGINT'] as const)(
  '%s, through the launcher, finishes a request in flight and then stops Postgres',
  async (signal) => {
    const server = await startLvng(onOldNode());
    const postgres = postgresPid(path.join(server.cwd, '.lvng'));
    const pending = await beginRequest(server.url);

    const exited = server.stop(signal);
    await server.logged(/^Stopping/);
    await expect(fetch(`${server.url}/healthz`)).rejects.toThrow('fetch failed');
    const [response] = await once(pending.end(JSON.stringify({ name: 'Late' })), 'response');

    expect(response.statusCode).toBe(201);
    expect(JSON.stringify(await json(response))).toContain('"name":"Late"');
    expect(await exited).toMatchObject({ code: 0, stderr: '' });
    expect(isRunning(postgres)).toBe(false);
  },
);

test('kill -9 of the launcher frees the port and the folder, even during a request', async () => {
  const first = await startLvng(onOldNode());
  const pending = await beginRequest(first.url);
  pending.on('error', () => {});

  // Standard output closes only when the server behind the launcher has ended too.
  await first.stop('SIGKILL');
  const second = await startLvng({ cwd: first.cwd, env: { PORT: new URL(first.url).port } });
  expect(second.url).toBe(first.url);
});

test('the launcher passes exit codes on', async () => {
  expect((await runLvng(['--version'], onOldNode())).code).toBe(0);
  expect((await runLvng(['start'], onOldNode({ PORT: 'wrong' }))).code).toBe(1);
  expect((await runLvng(['nonsense'], onOldNode())).code).toBe(2);
});
