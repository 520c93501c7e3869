import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { packageRoot } from '../../server/core/package.ts';
import { runLvng, scratchFolder } from './process.ts';

/** Runs Vitest with the suite's own reporters, on one test that passes and one that is skipped. */
function runWith(CI: string | undefined) {
  const cwd = scratchFolder();
  const usual = JSON.stringify(path.join(packageRoot, 'vitest.config.ts'));
  writeFileSync(
    path.join(cwd, 'vitest.config.mjs'),
    `import usual from ${usual};
     export default { test: { reporters: usual.test.reporters, globals: true } };`,
  );
  writeFileSync(
    path.join(cwd, 'sample.test.mjs'),
    "test('runs', () => {}); test.skipIf(true)('needs a program', () => {});",
  );
  const command = [process.execPath, path.join(packageRoot, 'node_modules/vitest/vitest.mjs')];
  const env = { CI, GITHUB_ACTIONS: undefined };
  return runLvng(['run', '--configLoader=native'], { command, cwd, env });
}

test('with CI=true a skipped test fails the run, and is named', async () => {
  const { code, stderr } = await runWith('true');
  expect([code, stderr]).toEqual([1, expect.stringContaining('sample.test.mjs > needs a program')]);
});

test('elsewhere the same run passes', async () => {
  expect((await runWith(undefined)).code).toBe(0);
});
