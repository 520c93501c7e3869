// Reads an app's SQL from its folder.
import { globSync, readFileSync } from 'node:fs';
import path from 'node:path';
import type { AppMigration } from '../../core/apps/migration-file.ts';
import { StartupError } from '../../core/startup-error.ts';
import { decodeText } from '../../core/text-decoding.ts';

/** By its path from the app's folder, each file's text. */
export type Sources = ReadonlyMap<string, string>;

export const SOURCE_FOLDERS = ['db', 'functions', 'policies'];

const naturalOrder = new Intl.Collator('en', { numeric: true }).compare;

/** In the order in which they run. */
export function inRunOrder(sources: Sources): [file: string, text: string][] {
  const rank = (file: string): number => SOURCE_FOLDERS.indexOf(file.slice(0, file.indexOf('/')));
  return [...sources].sort(([a], [b]) => rank(a) - rank(b) || naturalOrder(a, b));
}

/** The same text whichever editor saved it and however git checked it out, so that checksums hold. */
function readSql(folder: string, pattern: string): [file: string, text: string][] {
  return globSync(pattern, { cwd: folder })
    .map((file) => file.replaceAll(path.sep, '/'))
    .sort(naturalOrder)
    .map((file) => {
      const text = decodeText(readFileSync(path.join(folder, file)));
      return [file, `${text.trimEnd()}\n`];
    });
}

export function readSources(folder: string): Sources {
  const sources = new Map(
    SOURCE_FOLDERS.flatMap((each) => readSql(folder, `${each}/**/*.{sql,SQL}`)),
  );
  for (const [file, text] of sources) {
    const line = text.split('\n').findIndex((each) => each.startsWith('--@lvng'));
    if (line >= 0)
      throw new StartupError(
        `${file}:${line + 1}: Only a migration has lines that begin with --@lvng. Remove this one.`,
      );
  }
  return sources;
}

export function readMigrations(folder: string): AppMigration[] {
  return readSql(folder, 'migrations/*.sql').map(([file, sql]) => ({
    title: path.basename(file, '.sql'),
    sql,
  }));
}

/** The files that are new, changed or gone. */
export function differences(before: Sources, now: Sources): string[] {
  return [...new Set([...now.keys(), ...before.keys()])].filter(
    (file) => before.get(file) !== now.get(file),
  );
}
