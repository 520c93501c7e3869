import { randomBytes } from 'node:crypto';
import { inject, vi } from 'vitest';
import { asOwner } from '../../server/core/database/owner.ts';

export type TestDatabase = Awaited<ReturnType<typeof createDatabase>>;

/** A database of one's own. `query` runs as its owner, past row-level security. */
export async function createDatabase({ migrated = true } = {}) {
  const { ownerUrl, template } = inject('postgres');
  const name = `${template}_${randomBytes(4).toString('hex')}`;
  const run = (url: string, text: string, values?: unknown[]) =>
    asOwner(url, async (client) => (await client.query(text, values)).rows);

  await run(ownerUrl, `create database ${name} template ${migrated ? template : 'template0'}`);
  const url = Object.assign(new URL(ownerUrl), { pathname: name }).href;
  return {
    url,
    query: (text: string, values?: unknown[]) => run(url, text, values),
    // An owner that is no superuser cannot end an autovacuum worker, and has to wait for it.
    drop: async () => {
      await vi.waitFor(() => run(ownerUrl, `drop database if exists ${name} with (force)`), 30_000);
    },
  };
}
