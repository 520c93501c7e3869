// An app's folder as it is after `npm install`, with this checkout's sources in the place of the package.
import { execFile } from 'node:child_process';
import { mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { inject } from 'vitest';
import { packageRoot } from '../../server/core/package.ts';
import { edit } from './folders.ts';

const ENTRIES = {
  index: 'server/index.ts',
  testing: 'server/apps/testing/index.ts',
  client: 'sdk/index.ts',
};

export function linkPackages(folder: string) {
  const modules = path.join(packageRoot, 'node_modules');
  mkdirSync(path.join(folder, 'node_modules'));
  for (const name of readdirSync(modules).filter((each) => !each.startsWith('.')))
    symlinkSync(path.join(modules, name), path.join(folder, 'node_modules', name));
  const exports = { '.': './index.js', './testing': './testing.js', './client': './client.js' };
  edit(path.join(folder, 'node_modules/lvng-server'), {
    'package.json': JSON.stringify({ type: 'module', exports }),
    ...Object.fromEntries(
      Object.entries(ENTRIES).flatMap(([name, source]) => {
        const file = path.join(packageRoot, source);
        return [
          [`${name}.js`, `export * from '${pathToFileURL(file).href}';`],
          [`${name}.d.ts`, `export * from '${file}';`],
        ];
      }),
    ),
  });
}

/** Scratch databases are then made on the suite's Postgres, which spares starting one. */
export const onSuitePostgres = () => ({ LVNG_TEST_DATABASE_URL: inject('postgres').ownerUrl });

/** Rejects with the output when the program fails. */
export async function runIn(cwd: string, program: string, ...args: string[]) {
  const env = { ...process.env, ...onSuitePostgres() };
  const { stdout } = await promisify(execFile)(program, args, { cwd, env }).catch((error) => {
    throw new Error(`${error.message}\n${error.stdout}`);
  });
  return stdout;
}

export const typecheck = (folder: string, ...args: string[]) =>
  runIn(folder, path.join(packageRoot, 'node_modules/.bin/tsc'), ...args);
