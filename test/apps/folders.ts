import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { inject } from 'vitest';
import { loadApp } from '../../server/apps/config/load.ts';
import { writeFiles } from '../../server/apps/generate/documents.ts';
import { pendingFilesIn } from '../../server/apps/generate/generate.ts';
import { prepareFromMigrations, prepareFromSources } from '../../server/apps/prepare.ts';
import { createDatabase } from '../support/database.ts';

/** By path. Null removes the file. */
export type AppFiles = Record<string, string | Uint8Array | null>;

export const configOf = (app: string, code = '') =>
  `import { defineAction, defineApp, defineJob, defineOperation, defineResource, refuse, sql, z } from 'lvng-server';\n${code}\nexport default defineApp(${app});\n`;

export const tableOf = (name: string, columns: string) =>
  `create table app.${name} (${columns});\nselect lvng_api.tenant_table('app.${name}');\n`;

export function edit(folder: string, files: AppFiles) {
  for (const [file, text] of Object.entries(files)) {
    const target = path.join(folder, file);
    mkdirSync(path.dirname(target), { recursive: true });
    if (text === null) rmSync(target);
    else writeFileSync(target, text);
  }
}

/** An app's folder, until the run ends. */
export function newFolder(files: AppFiles) {
  const folder = realpathSync(mkdtempSync(path.join(inject('runFolder'), 'app-')));
  edit(folder, { 'lvng.config.ts': configOf('{}'), ...files });
  return folder;
}

/** As `lvng generate`, on a copy of the suite's migrated database. Gives the files that it wrote. */
export async function generate(folder: string, app?: Awaited<ReturnType<typeof loadApp>>) {
  const database = await createDatabase();
  try {
    const files = await pendingFilesIn(database.url, app ?? (await loadApp(folder)));
    writeFiles(folder, files);
    return [...files.keys()];
  } finally {
    await database.drop();
  }
}

/** Settings for `serverForTest` that serve the folder's files as they are, as `lvng dev` does. */
export const fromSources = (folder: string) => ({
  prepareApp: async (url: string) =>
    (await prepareFromSources(url, await loadApp(folder), { mayRebuild: true })).registry,
});

/** Settings that serve the folder's migrations, as `lvng start` does. */
export const fromMigrations = (folder: string) => ({
  prepareApp: async (url: string) =>
    (await prepareFromMigrations(url, await loadApp(folder))).registry,
});
