import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { packageRoot } from '../../server/core/package.ts';
import { scratchFolder } from '../support/process.ts';

const from = (specifier: string) => `export * from '${specifier}';`;

/** By file, its text and what the linter says of it. */
const FILES: Record<string, [string, RegExp?]> = {
  'server/features/agents/turn/fine.ts': [from('../../actions/index.ts')],
  'server/cli/fine.ts': [from('../core/database/owner.ts')],
  'server/modules.ts': [from('./features/keys/index.ts')],
  'server/app.ts': [from('./transports/rest/routes.ts')],
  'web/src/data/fine.ts': [from('../../../sdk/index.ts')],
  'server/features/hen/index.ts': [from('../egg/index.ts'), /cycle/],
  'server/features/egg/index.ts': [from('../hen/index.ts'), /cycle/],
  'server/features/keys/inside.ts': [from('../webhooks/deliver.ts'), /through its index/],
  'server/features/keys/top.ts': [from('../../modules.ts'), /does not come before/],
  'server/features/keys/rest.ts': [from('../../transports/rest/routes.ts'), /does not come before/],
  'server/features/keys/owner.ts': [from('../../core/database/owner.ts'), /owner's connection/],
  'server/transports/rest/named.ts': [from('../../features/keys/index.ts'), /does not come before/],
  'server/transports/rest/beside.ts': [from('../mcp/index.ts'), /no other transport/],
  'server/operator/named.ts': [from('../features/keys/index.ts'), /does not come before/],
  'server/named.ts': [from('./features/keys/index.ts'), /Only server\/modules.ts/],
  'server/core/a/b/deep.ts': [from('../../../features/keys/index.ts'), /does not come before/],
  'server/core/lazy.ts': [
    "export const a = import('../transports/rest/routes.ts');",
    /does not come before/,
  ],
  'server/core/type.ts': [
    "export type A = import('../features/keys/index.ts').A;",
    /does not come before/,
  ],
  'server/core/hen.ts': ["import type { Egg } from './egg.ts'; export type Hen = Egg[];", /cycle/],
  'server/core/egg.ts': ["import type { Hen } from './hen.ts'; export type Egg = Hen[];", /cycle/],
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
