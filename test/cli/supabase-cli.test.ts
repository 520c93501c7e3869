import { execFile } from 'node:child_process';
import { cpSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { migrate } from '../../server/core/database/migrate.ts';
import { packageRoot } from '../../server/core/package.ts';
import { query } from '../operator/embedded/query.ts';
import { signToken } from '../support/people.ts';
import { scratchFolder, SERVING_SECRETS, startLvng } from '../support/process.ts';
import { emptyDatabase } from './empty-database.ts';
import { getMe } from './client.ts';

const PROJECT = path.join(packageRoot, 'supabase');
const FILES = readdirSync(path.join(PROJECT, 'migrations')).sort();

/** In a copy, with a home of its own: the CLI writes to both. */
async function supabase(...args: string[]) {
  const cwd = scratchFolder();
  cpSync(PROJECT, path.join(cwd, 'supabase'), { recursive: true });
  const { stdout, stderr } = await promisify(execFile)(
    path.join(packageRoot, 'node_modules/.bin/supabase'),
    args,
    { cwd, env: { PATH: process.env.PATH, HOME: cwd, DO_NOT_TRACK: '1', PGSSLMODE: 'disable' } },
  );
  return stdout + stderr;
}

const push = (url: string) => supabase('db', 'push', `--remote=${url}`, '--yes');

async function ledger(databaseUrl: string) {
  const rows = await query(
    databaseUrl,
    `select version || '_' || name || '.sql' as file
     from supabase_migrations.schema_migrations order by version`,
  );
  return rows.map((row) => row.file);
}

test('the CLI accepts the project', async () => {
  expect(await supabase('config', 'validate')).toContain('config.jsonc is valid');
});

test('after the CLI has pushed, the runner has nothing to do and the server works', async () => {
  const DATABASE_URL = await emptyDatabase();
  await push(DATABASE_URL);

  expect(await ledger(DATABASE_URL)).toEqual(FILES);
  expect(await migrate(DATABASE_URL)).toEqual([]);
  const { url } = await startLvng({ env: { ...SERVING_SECRETS, DATABASE_URL } });
  expect((await getMe(url, await signToken())).status).toBe(200);
});

test('after the runner, the CLI has nothing to push', async () => {
  const url = await emptyDatabase();
  await migrate(url);

  expect(await push(url)).toMatch(/up to date/);
  expect(await ledger(url)).toEqual(FILES);
});
