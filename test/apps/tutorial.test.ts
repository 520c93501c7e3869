import { existsSync, readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test, vi } from 'vitest';
import { initApp } from '../../server/apps/init/init.ts';
import { packageRoot } from '../../server/core/package.ts';
import { databaseForTest } from '../support/database.ts';
import { newKey, newOwner } from '../support/people.ts';
import { runLvng, scratchFolder, SERVING_SECRETS, startLvng } from '../support/process.ts';
import { edit, generate } from './folders.ts';
import { linkPackages, onSuitePostgres, runIn, typecheck } from './project.ts';

const blocksOf = (page: string) =>
  [
    ...readFileSync(path.join(packageRoot, page), 'utf8').matchAll(
      /^```(\w+)(?: title="(.+)")?\n([^]*?)^```/gm,
    ),
  ].map(([, language, file, text]) => ({ language, file, text }));

const fromRegistry = async () => '1.0.0';

test("the tutorial's files pass their tests, and its requests work on the deployed app", async () => {
  vi.stubEnv('LVNG_TEST_DATABASE_URL', onSuitePostgres().LVNG_TEST_DATABASE_URL);
  const cwd = path.join(scratchFolder(), 'Time Sheet');
  edit(cwd, { 'README.md': 'Mine' });
  await initApp(cwd, fromRegistry);
  const read = (file: string) => readFileSync(path.join(cwd, file), 'utf8');
  expect(JSON.parse(read('package.json'))).toMatchObject({
    name: 'time-sheet',
    dependencies: { 'lvng-server': '1.0.0' },
  });
  expect(read('README.md')).toBe('Mine');
  expect(read('generated/client.ts')).toContain('projects_close');
  expect(existsSync(path.join(cwd, 'migrations'))).toBe(false);

  const blocks = blocksOf('docs/apps/tutorial.md');
  // The README and the tutorial show the table that `lvng init` writes.
  for (const shown of [blocks, blocksOf('README.md')])
    expect(shown.map(({ text }) => text)).toContain(read('db/0001-projects.sql'));
  const files = blocks.filter(({ file }) => file).map(({ file, text }) => [file, text]);
  edit(cwd, Object.fromEntries(files));
  linkPackages(cwd);
  await generate(cwd);
  await typecheck(cwd);
  expect(await runIn(cwd, process.execPath, '--test', 'test/**/*.test.ts')).toMatch(/pass 3\b/);

  const env = { ...SERVING_SECRETS, DATABASE_URL: (await databaseForTest()).url };
  const server = await startLvng({ cwd, env });
  const { secret } = await newKey(await newOwner(server));
  const requests = blocks.filter(({ text }) => text.includes('curl ')).map(({ text }) => text);
  const script = `set -eo pipefail; API=${server.url}; KEY=${secret}
    curl() { command curl --silent --fail-with-body --noproxy '*' "$@"; }
    ${requests.join('\n')}`;
  expect(await runIn(cwd, 'bash', '-c', script)).toMatch(/"code":"WEB".*"hours":"2.50"/s);
});

test('lvng init overwrites nothing', async () => {
  const cwd = scratchFolder();
  edit(cwd, { 'package.json': '{}' });
  expect(await runLvng(['init', '.'], { cwd })).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/package\.json exists already.*lvng init backend/),
  });
  expect(readdirSync(cwd)).toEqual(['package.json']);
  expect((await runLvng(['init'], { cwd })).stderr).toContain('<folder> is missing');
});
