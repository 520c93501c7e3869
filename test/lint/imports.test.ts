import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { packageRoot } from '../../server/core/package.ts';
import { scratchFolder } from '../support/process.ts';

const from = (specifier: string) => `export * from '${specifier}';`;

/** By file, its text and what the linter says of it. */
const FILES: Record<string, [string, RegExp?]> = {
  'server/agents/turn/fine.ts': [from('../../actions/index.ts')],
  'server/cli/fine.ts': [from('../core/database/owner.ts')],
  'web/src/data/fine.ts': [from('../../../sdk/index.ts')],
  'server/actions/later.ts': [from('../agents/index.ts'), /does not come before/],
  'server/keys/beside.ts': [from('../webhooks/index.ts'), /does not come before/],
  'server/keys/top.ts': [from('../operations.ts'), /does not come before/],
  'server/core/a/b/deep.ts': [from('../../../keys/index.ts'), /does not come before/],
  'server/core/lazy.ts': ["export const a = import('../rest/routes.ts');", /does not come before/],
  'server/core/type.ts': ["export type A = import('../keys/index.ts').A;", /does not come before/],
  'server/inside.ts': [from('./keys/store.ts'), /through its index/],
  'server/keys/owner.ts': [from('../core/database/owner.ts'), /owner's connection/],
  'server/unlisted/index.ts': [from('../core/ids.ts'), /Give server\/unlisted a line/],
  'server/tested.ts': [from('../test/support/secrets.ts'), /out of this folder's reach/],
  'web/src/server.ts': [from('../../server/core/ids.ts'), /out of this folder's reach/],
  'web/src/ui/page.ts': [from('../pages/secrets.tsx'), /does not come before/],
  'sdk/files.ts': [from('node:fs'), /browsers/],
  'web/src/ui/hen.ts': ["import type { Egg } from './egg.ts'; export type Hen = Egg[];", /cycle/],
  'web/src/ui/egg.ts': ["import type { Hen } from './hen.ts'; export type Egg = Hen[];", /cycle/],
};

test('the linter refuses each import that points the wrong way, and no other', () => {
  const cwd = scratchFolder();
  for (const file of ['.oxlintrc.json', 'scripts/lint-imports.ts'])
    cpSync(path.join(packageRoot, file), path.join(cwd, file));
  for (const [file, [text]] of Object.entries(FILES)) {
    mkdirSync(path.join(cwd, path.dirname(file)), { recursive: true });
    writeFileSync(path.join(cwd, file), text);
  }
  const oxlint = path.join(packageRoot, 'node_modules/.bin/oxlint');
  const { stdout } = spawnSync(process.execPath, [oxlint, '--format=json'], {
    cwd,
    encoding: 'utf8',
  });
  const said = JSON.parse(stdout).diagnostics.map(({ filename, message }) => [filename, message]);
  const expected = Object.entries(FILES).flatMap(([file, [, refusal]]) =>
    refusal ? [[file, expect.stringMatching(refusal)]] : [],
  );
  expect(Object.fromEntries(said)).toEqual(Object.fromEntries(expected));
});
