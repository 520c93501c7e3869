import { randomBytes } from 'node:crypto';
import pg from 'pg';
import { afterAll, inject, onTestFinished, vi } from 'vitest';

export type TestDatabase = Awaited<ReturnType<typeof createDatabase>>;

/** Its connections last as long as the worker. */
let administration: pg.Pool | undefined;

/** A database of one's own. `query` runs as its owner, past row-level security. */
export async function createDatabase({ migrated = true } = {}) {
  const { ownerUrl, template } = inject('postgres');
  const name = `${template}_${randomBytes(4).toString('hex')}`;
  administration ??= new pg.Pool({ connectionString: ownerUrl, idleTimeoutMillis: 0 }).on(
    'error',
    () => {},
  );
  const administer = (text: string) => administration.query(text);

  await administer(`create database ${name} template ${migrated ? template : 'template0'}`);
  const url = Object.assign(new URL(ownerUrl), { pathname: name }).href;
  // A new connection costs many times what a query does: it signs in, and reads the catalog.
  // These end when they are idle, or with the database.
  const pool = new pg.Pool({ connectionString: url }).on('error', () => {});
  return {
    url,
    query: async (text: string | pg.QueryConfig, values?: unknown[]) =>
      (await pool.query(text, values)).rows,
    // An owner that is no superuser cannot end an autovacuum worker, and has to wait for it.
    drop: async () => {
      await vi.waitFor(() => administer(`drop database if exists ${name} with (force)`), 30_000);
    },
  };
}

export async function databaseForTest(options?: { migrated: boolean }) {
  const database = await createDatabase(options);
  onTestFinished(database.drop);
  return database;
}

export async function databaseForFile() {
  const database = await createDatabase();
  afterAll(database.drop);
  return database;
}
