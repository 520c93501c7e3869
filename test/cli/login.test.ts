import fs from 'node:fs';
import path from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { eventually, runLvng, scratchFolder, spawnLvng, startLvng } from '../support/process.ts';
import { getMe, PASSWORD, signUp } from './client.ts';

const cleanUps = [];
afterAll(async () => {
  for (const cleanUp of cleanUps.toReversed()) await cleanUp();
});
const server = await startLvng({ onFinished: (cleanUp) => cleanUps.push(cleanUp) });

async function newTerminal() {
  const { email, token } = await signUp(server.url);
  const cwd = scratchFolder();
  const file = path.join(cwd, 'lvng/logins.json');
  const lvng = (line: string, options = {}) => runLvng(line.split(' '), { cwd, ...options });
  return {
    email,
    token,
    cwd,
    file,
    lvng,
    json: async (line: string) => JSON.parse((await lvng(`${line} --json`)).stdout),
    logIn: (password = PASSWORD) =>
      lvng(`login --url ${server.url}`, { input: `${email}\r\n${password}\r\n` }),
    stored: () => JSON.parse(fs.readFileSync(file, 'utf8')).servers[server.url],
  };
}

test('login stores a key that only the user can read, a second replaces it, and logout revokes it', async () => {
  const { email, file, lvng, json, logIn, stored } = await newTerminal();
  expect(await logIn('wrong')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('The sign-in refused'),
  });
  const { code, stdout, stderr } = await logIn();
  const first = stored().key;
  expect({ code, mode: fs.statSync(file).mode & 0o777 }).toEqual({ code: 0, mode: 0o600 });
  expect(stdout + stderr).not.toContain(first);
  expect(await json('whoami')).toMatchObject({
    email,
    auth_method: 'per_user_api_key',
    scopes: ['admin'],
  });

  await logIn();
  const second = stored().key;
  expect((await getMe(server.url, first)).status).toBe(401);
  expect((await lvng('whoami')).stdout).toContain(email);
  expect((await lvng('logout')).code).toBe(0);
  expect((await getMe(server.url, second)).status).toBe(401);
  expect(fs.existsSync(file)).toBe(false);
});

test('with no password, a mailed code signs in; so does a token', async () => {
  const { email, token, cwd, lvng, json } = await newTerminal();
  const login = spawnLvng(['login', '--url', server.url, '--email', email], { cwd, input: null });
  login.stdin.write('\n');
  const code = await eventually(
    () =>
      /\b\d{6}\b/.exec(
        server
          .logs()
          .find(({ mail }) => mail?.to === email)
          .mail.text.replace(/http\S+/g, ''),
      )[0],
  );
  login.stdin.end(`${code}\n`);
  expect(await login.exited).toMatchObject({ code: 0 });

  await lvng('login --with-token --scopes read', { input: token });
  expect(await json('whoami')).toMatchObject({ email, scopes: ['read'] });
});

test('keys are managed by the stored sign-in, which is refreshed, and never sent to another server', async () => {
  const { file, lvng, json, logIn, stored } = await newTerminal();
  await logIn();
  fs.writeFileSync(
    file,
    fs.readFileSync(file, 'utf8').replace(/"expires_at": \d+/, '"expires_at": 1'),
  );
  const key = (await lvng('keys create CI --scopes workflows:read,read --days 7')).stdout.trim();
  expect(stored().session.expires_at).toBeGreaterThan(1);
  expect((await getMe(server.url, key)).body.data.scopes).toEqual(['workflows:read', 'read']);

  const [made] = await json('keys');
  expect((await lvng('keys list')).stdout).toMatch(new RegExp(`^ID +NAME.*\n${made.id}  CI `));
  await lvng(`keys rotate ${stored().key_id}`);
  expect((await lvng('whoami')).code).toBe(0);
  await lvng(`keys revoke ${made.id}`);
  expect((await getMe(server.url, key)).status).toBe(401);

  const elsewhere = { env: { LVNG_API_URL: `${server.url}/other` } };
  expect(await lvng('whoami', elsewhere)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('You are not signed in'),
  });
});

test('the operator sets and edits plans beside a running server', async () => {
  const { email, token } = await signUp(server.url);
  const { customer_id } = (await getMe(server.url, token)).body.data;
  const plan = (line: string) => runLvng(['plan', ...line.split(' ')], { cwd: server.cwd });
  const json = async (line: string) => JSON.parse((await plan(`${line} --json`)).stdout);

  expect(
    await json('edit Team --from pro --per-hour unlimited --runs-per-month 50,000'),
  ).toMatchObject({ name: 'team', per_minute: 300, per_hour: null, runs_per_month: 50_000 });
  expect(await json('edit team --per-minute 7')).toMatchObject({ per_minute: 7, per_hour: null });
  expect((await plan('list')).stdout).toMatch(/\nteam +7 +unlimited /);
  expect((await plan(`set ${email.toUpperCase()} team`)).code).toBe(0);
  expect((await getMe(server.url, token)).body.data.plan).toBe('team');
  expect(await json(`customers ${email}`)).toMatchObject([{ id: customer_id, plan: 'team' }]);

  for (const [line, code, message] of [
    [`set ${customer_id} gold`, 1, 'no such plan'],
    ['set nobody@example.com pro', 1, '0 customers'],
    ['edit gold --per-day 5', 1, '--from'],
    ['edit team --per-day 0', 2, '--per-day must be'],
  ] as const) {
    expect(await plan(line)).toMatchObject({ code, stderr: expect.stringContaining(message) });
  }
  expect((await runLvng(['plan'])).stderr).toContain('There is no database');
});
