import { execFile } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, test } from 'vitest';
import { packageRoot, version } from '../../server/core/package.ts';
import { HOST_PATH, runLvng, scratchFolder, spawnLvng, startLvng } from '../support/process.ts';
import { getMe, signUp } from './client.ts';

// As on a machine with nothing but Node.js and npm.
const env = { PATH: HOST_PATH, LVNG_TEST_POSTGRES_BIN: 'embedded' };

async function shell(cwd: string, command: string) {
  const { stdout } = await promisify(execFile)('bash', ['-eo', 'pipefail', '-c', command], {
    cwd,
    env: { ...process.env, ...env, SOURCE: packageRoot, NODE_ENV: undefined },
  });
  return stdout;
}

/** A repository of the work tree as it is now, with nothing installed or built. */
async function freshClone() {
  const clone = scratchFolder();
  await shell(
    clone,
    `git -C "$SOURCE" ls-files -z --cached --others --exclude-standard |
       tar -C "$SOURCE" --null --files-from=- --ignore-failed-read -c | tar -x
     git init --quiet && git add --all
     git -c user.name=Test -c user.email=test@example.com commit --quiet --no-verify -m Test`,
  );
  return clone;
}

/** Its page, and each file that the page names. */
async function expectConsole(url: string) {
  const page = await fetch(`${url}/workflows`, { headers: { accept: 'text/html' } });
  expect(page.headers.get('content-security-policy')).toContain("script-src 'self'");
  const assets = (await page.text()).match(/\/assets\/[^"]+/g);
  expect(assets).toContainEqual(expect.stringMatching(/\.js$/));
  for (const asset of assets) expect((await fetch(url + asset)).status, asset).toBe(200);
}

/** The explorer's page and its script, which the build copied out of a package that is now gone. */
async function expectExplorer(url: string) {
  expect(await (await fetch(`${url}/graphiql`)).text()).toContain('/graphiql/assets/ruru.js');
  expect((await fetch(`${url}/graphiql/assets/ruru.js`)).status).toBe(200);
}

async function expectLight(folder: string) {
  expect(Number.parseInt(await shell(folder, 'du -sm .'))).toBeLessThan(600);
}

async function expectToServe(options) {
  const server = await startLvng(options);
  const { token, email } = await signUp(server.url);
  expect((await getMe(server.url, token)).status).toBe(200);
  await expectConsole(server.url);
  await expectExplorer(server.url);
  if (options.command[0] !== 'npm') {
    const asUser = { ...options, env: { ...env, LVNG_API_URL: server.url, LVNG_API_KEY: token } };
    expect((await runLvng(['whoami'], asUser)).stdout).toContain(email);
  }
  expect((await server.stop()).code).toBe(0);
}

async function expectWorkingInstall(source: string) {
  const cwd = scratchFolder();
  fs.writeFileSync(path.join(cwd, 'package.json'), '{"allowScripts": {"node": true}}');
  await shell(cwd, `npm install --no-audit '${source}'`);
  const options = { cwd, env, command: [path.join(cwd, 'node_modules/.bin/lvng')] };

  expect((await runLvng(['--version'], options)).stdout).toBe(`${version}\n`);
  expect((await runLvng(['--help'], options)).stdout).toMatch(/^Usage: lvng/);
  expect((await runLvng(['migrate'], options)).stdout).toMatch(/^Applied /);
  await expectToServe(options);
  await expectLight(path.join(cwd, 'node_modules'));
  return cwd;
}

const PROGRAM = `
  import { LvngClient, LvngError, verifyWebhook, type Run } from 'lvng-server/client';

  export async function use(lvng: LvngClient): Promise<string[]> {
    const names: string[] = [];
    for await (const workflow of lvng.list('workflows_list')) names.push(workflow.name);
    const run: Run = (await lvng.call('workflows_execute', { id: 'x', wait: true })).run;
    for await (const { event } of lvng.stream('workflow_runs_events', { id: 'x', runId: run.id })) names.push(event);
    // @ts-expect-error: the id is required
    await lvng.call('workflows_get');
    // @ts-expect-error: there is no such field
    await lvng.call('channels_create', { name: 'general', topik: 'x' });
    // @ts-expect-error: it is no list
    lvng.list('me_get');
    return names;
  }
  console.log([LvngClient, LvngError, verifyWebhook].map(({ name }) => name).join());`;

/** With no types but the package's own, as for Node.js and as for a bundler. */
async function expectWorkingClient(cwd: string) {
  fs.writeFileSync(path.join(cwd, 'program.mts'), PROGRAM);
  const tsc = '"$SOURCE/node_modules/.bin/tsc" --strict --target es2022 program.mts';
  await shell(cwd, `${tsc} --noEmit --module esnext --moduleResolution bundler`);
  expect(await shell(cwd, `${tsc} --module nodenext && node program.mjs`)).toBe(
    'LvngClient,LvngError,verifyWebhook\n',
  );
}

/** What a team does in its first minutes. The app depends on the package that wrote it, wherever that came from. */
async function expectWorkingInit(installed: string) {
  const app = path.join(scratchFolder(), 'app');
  await shell(installed, `node_modules/.bin/lvng init '${app}'`);
  fs.rmSync(path.join(installed, 'node_modules'), { recursive: true });
  expect(await shell(app, 'npm install --no-audit && npm run typecheck && npm test')).toMatch(
    /pass 1\b/,
  );
  const dev = spawnLvng(['dev'], { cwd: app, env, command: ['node_modules/.bin/lvng'] });
  const { url } = await dev.logged(/^Listening on /);
  const headers = { authorization: `Bearer ${(await signUp(url)).token}` };
  expect((await fetch(`${url}/api/app/projects`, { headers })).status).toBe(200);
  expect((await dev.stop()).code).toBe(0);
}

/** The copy is the one in the package, so a file that the package lacks is missed here. */
async function expectWorkingHelpdesk(tarball: string) {
  const cwd = scratchFolder();
  await shell(cwd, `tar -xf '${tarball}' --strip-components=3 package/examples/helpdesk`);
  await shell(cwd, `npm install --no-audit '${tarball}'`);
  const checks = 'npm run typecheck && npm run generate -- --check && npm test && npm run verify';
  expect(await shell(cwd, checks)).toMatch(/pass [1-9]/);
  const matrix = (root: string) => fs.readFileSync(path.join(root, 'generated/access.md'), 'utf8');
  expect(matrix(cwd)).toBe(matrix(path.join(packageRoot, 'examples/helpdesk')));
}

// These download every dependency, some minutes' work, so only .ci/run asks for them.
describe.runIf(process.env.LVNG_TEST_INSTALLS)('from nothing', { timeout: 1_800_000 }, () => {
  test('npm start alone serves; npm test fails with a failing test; npm pack installs', async () => {
    const clone = await freshClone();
    await expectToServe({ cwd: clone, env, command: ['npm', '--silent'] });
    await expectLight(path.join(clone, 'node_modules'));
    await shell(clone, 'npm test -- test/cli/env-file.test.ts');
    await shell(clone, 'npm pack');
    expect(await shell(clone, 'git status --porcelain')).toBe('');

    fs.writeFileSync(
      path.join(clone, 'test/failing.test.ts'),
      `import { expect, test } from 'vitest'; test('fails', () => expect(1).toBe(2));`,
    );
    await expect(shell(clone, 'npm test -- test/failing.test.ts')).rejects.toMatchObject({
      code: 1,
      stderr: expect.stringContaining('expected 1 to be 2'),
    });

    const tarball = path.join(clone, `lvng-server-${version}.tgz`);
    await expectWorkingClient(await expectWorkingInstall(tarball));
    await expectWorkingHelpdesk(tarball);
  });

  test('npm run bench alone reaches the benchmark, on a Node that can run it', async () => {
    await expect(shell(await freshClone(), 'npm run bench -- none')).rejects.toMatchObject({
      stderr: expect.stringContaining('none is not one of'),
    });
  });

  test('a git URL installs, and writes an app that works', async () => {
    await expectWorkingInit(await expectWorkingInstall(`git+file://${await freshClone()}`));
  });
});
