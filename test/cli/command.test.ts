import { once } from 'node:events';
import fs from 'node:fs';
import { createServer } from 'node:net';
import path from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { settingNames } from '../../server/core/config.ts';
import { packageRoot, version } from '../../server/core/package.ts';
import { runLvng, scratchFolder, SERVING_SECRETS } from '../support/process.ts';

async function takenPort() {
  const listener = createServer((socket) => socket.destroy()).listen(0, '127.0.0.1');
  onTestFinished(() => void listener.close());
  await once(listener, 'listening');
  return String(listener.address().port);
}

test.each([[[]], [['--help']], [['-h']], [['reencrypt', '--help']]])(
  '%j shows help',
  async (args) => {
    const { code, stdout } = await runLvng(args, { env: { PORT: 'wrong' } });
    expect(code).toBe(0);
    expect(stdout).toMatch(/^Usage: lvng <command>[^]*\n {2}start [^]*\n {2}migrate /);
  },
);

test('--version shows the version', async () => {
  expect(await runLvng(['--version'])).toMatchObject({ code: 0, stdout: `${version}\n` });
});

test.each([
  [['strat'], 'Unknown command "strat". The commands are: start, migrate'],
  [['start', '--port=4000'], 'Unexpected argument "--port". Settings come from the environment'],
  [['migrate', 'postgres://me:hunter2@host/db'], 'Unexpected argument "postgres".'],
])('%j is a usage error', async (args, message) => {
  const { code, stderr } = await runLvng(args);
  expect(code).toBe(2);
  expect(stderr).toContain(message);
});

test('migrate prepares the embedded database, once', async () => {
  const cwd = scratchFolder();
  const first = await runLvng(['migrate'], { cwd });
  expect(first).toMatchObject({ code: 0, stdout: expect.stringMatching(/^Applied \d+_/) });
  expect(await runLvng(['migrate'], { cwd })).toMatchObject({
    code: 0,
    stdout: 'The database is up to date.\n',
  });
});

test('the manual lists every setting', () => {
  const manual = fs.readFileSync(path.join(packageRoot, 'docs/configuration.md'), 'utf8');
  expect(settingNames.filter((name) => !manual.includes(`| \`${name}\``))).toEqual([]);
});

describe('a start that cannot work names the fix, with no stack', () => {
  async function expectRefusal(env, message, cwd = scratchFolder()) {
    const { code, stderr } = await runLvng(['start'], { env, cwd });
    expect(stderr).toMatch(message);
    expect(stderr).not.toMatch(/\n\s+at |hunter2/);
    expect(code).toBe(1);
    expect(fs.existsSync(path.join(cwd, '.lvng/postgres/postmaster.pid'))).toBe(false);
  }

  test('wrong settings', () =>
    expectRefusal(
      { PORT: 'eighty', JWT_SECRET: 'hunter2' },
      /PORT must be a port[^]*JWT_SECRET must have at least 32/,
    ));

  test('a wrong setting in .env, unless the environment overrides it', () => {
    const cwd = scratchFolder();
    fs.writeFileSync(path.join(cwd, '.env'), 'PORT=eighty\nLVNG_LOG_LEVEL=loud\n');
    return expectRefusal({ PORT: '0' }, /^lvng: LVNG_LOG_LEVEL must be [^\n]*\n$/, cwd);
  });

  test('a database of your own without its secrets', () =>
    expectRefusal(
      { DATABASE_URL: 'postgres://me:hunter2@127.0.0.1/db' },
      /set SUPABASE_URL[^]*set LVNG_ENCRYPTION_KEY/,
    ));

  test('an unreachable database', async () =>
    expectRefusal(
      {
        ...SERVING_SECRETS,
        DATABASE_URL: `postgres://me:hunter2@127.0.0.1:${await takenPort()}/db`,
      },
      /Cannot connect to the database .* DATABASE_URL/,
    ));

  test('a taken port', async () => expectRefusal({ PORT: await takenPort() }, /in use.* PORT/));

  test('a data folder that cannot be made', () => {
    const cwd = scratchFolder();
    fs.writeFileSync(path.join(cwd, 'file'), '');
    return expectRefusal({ LVNG_DATA_DIR: 'file/data' }, /Cannot use .* set LVNG_DATA_DIR/, cwd);
  });
});
