import { execFileSync } from 'node:child_process';
import http from 'node:http';
import { expect, test } from 'vitest';
import { atOnce, Client } from '../support/client.ts';
import { newCluster } from '../support/cluster.ts';
import { bearer, newOwner } from '../support/people.ts';
import { eventually, runLvng, startLvng } from '../support/process.ts';
import { connect } from '../support/sockets.ts';
import { awaitRun, newWorkflow, transform } from '../support/workflows.ts';

const childrenOf = (pid: number) =>
  execFileSync('pgrep', ['-P', String(pid), '-f', 'start'])
    .toString()
    .trim()
    .split('\n')
    .map(Number);
const isAlive = (pid: number) =>
  !/^Z?$/.test(
    execFileSync('sh', ['-c', `ps -o state= -p ${pid} || true`])
      .toString()
      .trim(),
  );

test('an api server runs no job, and a worker answers only probes', async () => {
  const { start, database } = await newCluster();
  const owner = await newOwner(await start({}, ['--role', 'api']));
  const run = await (await newWorkflow(owner, [transform('a', { n: 1 })])).start();
  const untried = 'select from graphile_worker.jobs where attempts = 0';
  await eventually(async () => expect(await database.query(untried)).toHaveLength(1));

  const worker = await start({}, ['--role=worker']);
  await awaitRun(owner, run, { status: 'completed' });
  expect((await owner.on(worker).get('~/readyz')).status).toBe(200);
  expect(await owner.on(worker).get('/me')).toMatchObject({
    status: 404,
    body: { message: expect.stringContaining('only runs jobs') },
  });

  await worker.stop();
  await eventually(async () =>
    expect(
      await database.query(
        "select from pg_stat_activity where datname = current_database() and application_name = 'lvng queue'",
      ),
    ).toEqual([]),
  );
});

test('--workers shares a port and the embedded database, replaces a dead process, and stops whole', async () => {
  const lvng = await startLvng({ env: { LVNG_RATE_LIMIT_SCALE: '100' } }, ['--workers', '2']);
  const account = { email: 'ada@example.com', password: 'correct horse' };
  const { body } = await new Client(lvng.url).post('~/auth/v1/signup', account);
  const user = bearer(lvng, body.access_token);
  const answering = async () => {
    const ids = await atOnce(8, async () => (await user.get('/me')).headers.get('x-request-id'));
    const lines = () => lvng.logs().filter(({ request_id }) => ids.includes(request_id));
    await eventually(() => expect(lines().map(({ status }) => status)).toEqual(Array(8).fill(200)));
    return new Set(lines().map(({ pid }) => pid));
  };
  const [first, second] = childrenOf(lvng.pid);
  expect(await answering()).toEqual(new Set([first, second]));

  process.kill(first, 'SIGKILL');
  await lvng.logged(/will be replaced/);
  const third = await eventually(() => {
    const [found] = childrenOf(lvng.pid).filter((pid) => pid !== first && pid !== second);
    return (expect(found).toBeDefined(), found);
  });
  await eventually(async () => {
    await fetch(`${lvng.url}/version`, { headers: { connection: 'close' } });
    expect(lvng.logs().some(({ pid, path }) => pid === third && path === '/version')).toBe(true);
  });

  expect(await lvng.stop()).toMatchObject({ code: 0, stderr: '' });
  expect([second, third].filter(isAlive)).toEqual([]);
});

test('Socket.io clients that begin by polling work on several processes, which end with their parent', async () => {
  const { start } = await newCluster();
  const lvng = await start({}, ['--workers', '3']);
  const owner = await newOwner(lvng);
  const channel = await owner.create('/channels', { name: 'general' });
  const clients = await atOnce(8, (index) =>
    connect(owner, { transports: index % 2 ? ['polling'] : ['polling', 'websocket'] }),
  );
  const transports = () => clients.map(({ socket }) => socket.io.engine.transport.name);
  await eventually(() =>
    expect(transports().filter((name) => name === 'websocket')).toHaveLength(4),
  );
  for (const client of clients) await client.join(channel.id);
  await owner.create('/messages', { channel_id: channel.id, content: 'To all' });
  await eventually(() =>
    expect(clients.map((client) => client.events().length)).toEqual(Array(8).fill(1)),
  );

  const children = childrenOf(lvng.pid);
  await lvng.stop('SIGKILL');
  await eventually(() => expect(children.filter(isAlive)).toEqual([]));
});

test('a polling client that opens a connection for each post loses no answer between processes', async () => {
  const { start } = await newCluster();
  const owner = await newOwner(await start({}, ['--workers', '3']));
  const clients = await atOnce(4, () => connect(owner, { transports: ['polling'] }));
  const NOOP = '6';
  const post = (sid: string) =>
    new Promise((resolve, reject) => {
      const url = `${owner.url}/socket.io/?EIO=4&transport=polling&sid=${sid}`;
      http
        .request(url, { method: 'POST', agent: false }, (answer) =>
          resolve(answer.resume().statusCode),
        )
        .on('error', reject)
        .end(NOOP);
    });
  await atOnce(clients.length, async (index) => {
    const { id } = clients[index].socket.io.engine;
    for (let count = 0; count < 250; count++) expect(await post(id)).toBe(200);
  });
});

test('with several processes, a failed start is reported once', async () => {
  const { start } = await newCluster();
  const PORT = new URL((await start()).url).port;
  const { code, stderr } = await runLvng(['start', '--workers', '2'], { env: { PORT } });
  expect([code, stderr.match(/is already in use/g)?.length]).toEqual([1, 1]);
});

test('start --help names its flags', async () => {
  expect((await runLvng(['start', '--help'])).stdout).toMatch(
    /--role api\|worker\|all.*--workers N/,
  );
});

test.each([
  [['--role', 'boss'], '--role takes api, worker or all'],
  [['--role'], '--role takes'],
  [['--workers', '0'], '--workers takes a number of processes from 1 to 64'],
  [['--workers=65'], '--workers takes'],
])('start %j is refused', async (flags, message) => {
  expect(await runLvng(['start', ...flags])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(message),
  });
});
