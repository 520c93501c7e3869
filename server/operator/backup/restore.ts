import { pipeline } from 'node:stream/promises';
import pg from 'pg';
import { from as copyFrom } from 'pg-copy-streams';
import type { Config } from '../../core/config.ts';
import { lockMigrations, migrate, requireFitDatabase } from '../../core/database/migrate.ts';
import { asOwner } from '../../core/database/owner.ts';
import { Primary } from '../../core/database/primary.ts';
import { reencrypt } from '../../core/encryption/reencrypt.ts';
import { Vault } from '../../core/encryption/vault.ts';
import { installQueue } from '../../core/jobs/queue.ts';
import { createLogger } from '../../core/logger.ts';
import { version } from '../../core/package.ts';
import { StartupError } from '../../core/startup-error.ts';
import { listTables, nameOf, SESSION_SETUP, SIGN_IN_SCHEMA, withColumns } from './catalog.ts';
import type { Manifest, Table } from './format.ts';
import { BackupReader, verifyBackup } from './read.ts';
import { replay, undoReplay } from './replay.ts';
import { withRulesSuspended } from './suspend.ts';

export interface Backup {
  file: string;
  manifest: Manifest;
  /** Applies the migrations that are newer than the backup, and returns their titles. Ours when left out. */
  upgrade?: (databaseUrl: string) => Promise<string[]>;
}

export interface Restored {
  rows: number;
  /** The migrations that are newer than the backup. */
  migrated: string[];
  /** The target's schema `auth` is someone else's, as on Supabase. */
  accounts_left_out: boolean;
  unreadable_secrets: number;
}

type Target = Config & { DATABASE_URL: string; LVNG_ENCRYPTION_KEY: string[] };

const withoutSuffix = (release: string): string => release.replace(/[-+].*/, '');

export async function openBackup(file: string): Promise<Backup> {
  const manifest = await verifyBackup(file);
  if (
    withoutSuffix(manifest.release).localeCompare(withoutSuffix(version), 'en', { numeric: true }) >
    0
  ) {
    throw new StartupError(
      `${file} is from release ${manifest.release}, and this is ${version}. Upgrade lvng.`,
    );
  }
  return { file, manifest };
}

async function requireEmpty(client: pg.Client, tables: Table[]): Promise<void> {
  const refuse = (what: string): never => {
    throw new StartupError(
      `The database is not empty: it has ${what}. Restore into a new one, before any server starts on it.`,
    );
  };
  const { rowCount } = await client.query(
    "select from pg_namespace where nspname in ('lvng', 'lvng_private')",
  );
  if (rowCount) refuse('the schema lvng');
  const wanted = new Set(tables.map(nameOf));
  for (const table of (await listTables(client)).filter((each) => wanted.has(nameOf(each)))) {
    const { rows } = await client.query(`select from ${nameOf(table)} limit 1`);
    if (rows.length > 0) refuse(`rows in ${table.schema}.${table.name}`);
  }
}

async function hasForeignSignIn(client: pg.Client): Promise<boolean> {
  const { rows } = await client.query(
    'select from pg_namespace where nspname = $1 and pg_get_userbyid(nspowner) <> current_user',
    [SIGN_IN_SCHEMA],
  );
  return rows.length > 0;
}

async function installSignIn(target: Target, { secrets }: Manifest): Promise<void> {
  const { startLite } = await import('../embedded/sign-in/lite.ts');
  const config = { ...target, JWT_SECRET: secrets.JWT_SECRET };
  // The sign-in has a driver of its own, which reads the URL's hosts and TLS parameters differently.
  const primary = new Primary(target.DATABASE_URL);
  await asOwner(primary, () => Promise.resolve());
  const logger = await createLogger('silent');
  await (await startLite(config, 'http://localhost', logger, primary.endpoint)).close();
}

function loadRows(
  client: pg.Client,
  file: string,
  isWanted: (table: Table) => boolean,
): Promise<number> {
  return BackupReader.read(file, async (reader) => {
    let rows = 0;
    for (const table of (await reader.manifest()).tables) {
      if (!isWanted(table)) {
        await reader.skip(table);
        continue;
      }
      // Migrations put rows in some tables.
      await client.query(`delete from only ${nameOf(table)}`);
      const copy = client.query(copyFrom(`copy ${withColumns(table)} from stdin`));
      await pipeline(reader.rows(table), copy);
      rows += copy.rowCount;
    }
    await reader.end();
    return rows;
  });
}

async function fill(
  client: pg.Client,
  target: Target,
  { file, manifest }: Backup,
): Promise<Omit<Restored, 'migrated'>> {
  await requireFitDatabase(client, target.DATABASE_URL);
  await client.query(SESSION_SETUP);
  const hasAccounts = manifest.tables.some(({ schema }) => schema === SIGN_IN_SCHEMA);
  const accounts_left_out = hasAccounts && (await hasForeignSignIn(client));
  const isWanted = ({ schema }: { schema: string }): boolean =>
    !(accounts_left_out && schema === SIGN_IN_SCHEMA);
  const tables = manifest.tables.filter(isWanted);
  await requireEmpty(client, tables);

  // These two commit by themselves. They hold no rows, so a failure leaves the target empty.
  await installQueue(target.DATABASE_URL);
  if (hasAccounts && !accounts_left_out) await installSignIn(target, manifest);

  await client.query('begin');
  await lockMigrations(client);
  // Again, now that no server can migrate it.
  await requireEmpty(client, tables);
  try {
    await replay(client, manifest);
    const vault = new Vault([...target.LVNG_ENCRYPTION_KEY, manifest.secrets.LVNG_ENCRYPTION_KEY]);
    const loaded = await withRulesSuspended(client, tables.map(nameOf), async () => ({
      rows: await loadRows(client, file, isWanted),
      unreadable_secrets: (await reencrypt(client, vault)).unreadable.length,
    }));
    for (const sequence of manifest.sequences.filter(isWanted))
      await client.query('select setval($1, $2)', [nameOf(sequence), sequence.value]);
    await client.query(`analyze ${tables.map(nameOf).join(', ')}; commit`);
    return { ...loaded, accounts_left_out };
  } catch (error) {
    await undoReplay(client, manifest);
    throw error;
  }
}

/** Fills an empty database in one transaction, with its secrets under the target's key, then migrates it. */
export async function restoreInto(target: Target, backup: Backup): Promise<Restored> {
  const filled = await asOwner(target.DATABASE_URL, (client) => fill(client, target, backup)).catch(
    (error: unknown) => {
      if (!(error instanceof pg.DatabaseError)) throw error;
      throw new StartupError(
        `Postgres refused the restore, and nothing was restored: ${error.message}`,
      );
    },
  );
  return { ...filled, migrated: await (backup.upgrade ?? migrate)(target.DATABASE_URL) };
}
