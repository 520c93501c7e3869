import { createHash, randomBytes } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { open, rename, rm } from 'node:fs/promises';
import path from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import type pg from 'pg';
import { to as copyTo } from 'pg-copy-streams';
import { appIsMissing, appliedAppMigrations } from '../../core/apps/ledger.ts';
import { appliedMigrations } from '../../core/database/migrate.ts';
import { asOwner } from '../../core/database/owner.ts';
import { version } from '../../core/package.ts';
import { StartupError } from '../../core/startup-error.ts';
import { listSequences, listTables, SESSION_SETUP, withColumns } from './catalog.ts';
import {
  DIGEST_PREFIX,
  END_OF_ROWS,
  FORMAT_VERSION,
  headingOf,
  MAGIC,
  type Manifest,
  type Table,
} from './format.ts';
import { findUnmigrated, labelOf, type SchemaObject } from './unmigrated.ts';

export interface BackupOptions {
  databaseUrl: string;
  file: string;
  secrets: Manifest['secrets'];
  /** Goes on without the tables and columns that no migration makes. */
  skipUnmigrated?: boolean;
  /** Whether the command has found an app's folder. */
  hasApp?: boolean;
}

export interface Written {
  tables: number;
  rows: number;
  /** What no migration makes. */
  left_out: string[];
}

async function writeAtomically(
  file: string,
  content: AsyncIterable<Buffer | string>,
): Promise<void> {
  const draft = `${file}.${randomBytes(4).toString('hex')}.partial`;
  try {
    // The fastest level: compression takes most of a backup's time.
    await pipeline(
      content,
      createGzip({ level: 1 }),
      createWriteStream(draft, { mode: 0o600, flags: 'wx', flush: true }),
    );
    await rename(draft, file);
  } finally {
    await rm(draft, { force: true });
  }
  const folder = await open(path.dirname(file));
  await folder.sync().finally(() => folder.close());
}

async function* withDigest(
  content: AsyncIterable<Buffer | string>,
): AsyncGenerator<Buffer | string> {
  const hash = createHash('sha256');
  for await (const chunk of content) {
    hash.update(chunk);
    yield chunk;
  }
  yield `${DIGEST_PREFIX}${hash.digest('hex')}\n`;
}

async function describeDatabase(
  client: pg.Client,
  { databaseUrl, secrets, skipUnmigrated, hasApp }: BackupOptions,
): Promise<{ manifest: Manifest; unmigrated: SchemaObject[] }> {
  const migrations = await appliedMigrations(client);
  const ofApp = (await appliedAppMigrations(client)).map(({ title, sql, isDraft = false }) => ({
    title,
    sql,
    isDraft,
  }));
  if (ofApp.length > 0 && !hasApp) throw appIsMissing('The database');
  const history = { migrations, app_migrations: ofApp.length > 0 ? ofApp : undefined };
  const unmigrated = await findUnmigrated(client, databaseUrl, history);
  const holdingData = unmigrated.filter(({ kind }) => kind === 'table' || kind === 'column');
  if (holdingData.length > 0 && !skipUnmigrated) {
    throw new StartupError(
      `No migration makes these, so a restore could not bring them back: ${holdingData.map(labelOf).join(', ')}. ` +
        'Make them in a migration, or pass --skip-unmigrated to back up the rest.',
    );
  }

  const skipped = new Set(unmigrated.map(labelOf));
  const isKept = (
    kind: SchemaObject['kind'],
    { schema, name }: Omit<Table, 'columns'>,
    part: string | null = null,
  ): boolean => !skipped.has(labelOf({ kind, schema, name, part }));
  const tables = (await listTables(client))
    .filter((table) => isKept('table', table))
    .map((table) => ({
      ...table,
      columns: table.columns.filter((column) => isKept('column', table, column)),
    }));
  const sequences = (await listSequences(client)).filter((each) => isKept('sequence', each));
  const created_at = new Date().toISOString();
  return {
    manifest: { release: version, created_at, secrets, ...history, tables, sequences },
    unmigrated,
  };
}

/** One snapshot of the whole database. It blocks neither reads nor writes. */
export function writeBackup(options: BackupOptions): Promise<Written> {
  return asOwner(options.databaseUrl, async (client) => {
    await client.query(`${SESSION_SETUP}; begin isolation level repeatable read, read only`);
    const { manifest, unmigrated } = await describeDatabase(client, options);
    let rows = 0;
    async function* content(): AsyncGenerator<Buffer | string> {
      yield `${MAGIC}${FORMAT_VERSION}\n${JSON.stringify(manifest)}\n`;
      for (const table of manifest.tables) {
        yield headingOf(table);
        const copy = client.query(copyTo(`copy ${withColumns(table)} to stdout`));
        yield* copy;
        rows += copy.rowCount;
        yield END_OF_ROWS;
      }
    }
    await writeAtomically(options.file, withDigest(content()));
    return { tables: manifest.tables.length, rows, left_out: unmigrated.map(labelOf) };
  });
}
