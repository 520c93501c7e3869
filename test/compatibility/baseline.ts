// What the last release promised. `npm run baseline` writes these files, and docs/releasing.md says when.
import { hash } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { RESERVED_WORDS } from '../../server/apps/tables/reserved-words.ts';
import { shippedMigrations, titleOf } from '../../server/core/database/migrate.ts';
import { packageRoot } from '../../server/core/package.ts';
import type { TestDatabase } from '../support/database.ts';

const BASELINE = path.join(import.meta.dirname, 'baseline');
export const MIGRATION_HASHES = path.join(BASELINE, 'migrations.generated.json');
export const APP_SURFACE = path.join(BASELINE, 'app-surface.generated.json');
export const DATABASES = path.join(BASELINE, 'databases');

export const committed = (name: string) => readFileSync(path.join(packageRoot, name), 'utf8');
export const readPacked = (...parts: string[]) =>
  gunzipSync(readFileSync(path.resolve(BASELINE, ...parts))).toString();
export const writePacked = (file: string, text: string) =>
  writeFileSync(path.resolve(BASELINE, file), gzipSync(text, { level: 9 }));

export async function migrationHashes() {
  const hashes = (await shippedMigrations()).map((migration) => [
    titleOf(migration),
    hash('sha256', migration.statements.join('').replaceAll('\r\n', '\n')),
  ]);
  return Object.fromEntries(hashes);
}

/** All that apps rest on: schema lvng_api, the functions that their migrations call, the package's exports, and the names that are not theirs. */
export async function appSurface(database: TestDatabase): Promise<string[]> {
  const rows = await database.query(`
    select format('%s.%s(%s) %s', pronamespace::regnamespace, proname, pg_get_function_arguments(oid), pg_get_function_result(oid)) as line
    from pg_proc where pronamespace = 'lvng_api'::regnamespace or proname in ('reset_rules', 'configure_table')
    union all
    select format('%s %s', oid::regtype, typbasetype::regtype) from pg_type where typnamespace = 'lvng_api'::regnamespace and typtype = 'd'
    order by 1`);
  return [
    ...rows.map(({ line }) => line),
    ...Object.keys(await import('../../server/index.ts')).map((name) => `export ${name}`),
    ...Object.keys(await import('../../server/apps/testing/index.ts')).map(
      (name) => `testing ${name}`,
    ),
    `reserved ${hash('sha256', [...RESERVED_WORDS].join())}`,
  ];
}
