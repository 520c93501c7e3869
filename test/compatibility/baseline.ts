// What the last release promised. `npm run baseline` writes these files, and docs/releasing.md says when.
import { hash } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { shippedMigrations, titleOf } from '../../server/core/database/migrate.ts';
import { packageRoot } from '../../server/core/package.ts';

const BASELINE = path.join(import.meta.dirname, 'baseline');
export const MIGRATION_HASHES = path.join(BASELINE, 'migrations.generated.json');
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
