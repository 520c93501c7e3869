import fs from 'node:fs';
import path from 'node:path';
import { onTestFinished } from 'vitest';
import { postgresAccount } from '../../server/embedded/account.ts';
import { createCluster, DATABASE, OWNER, SUPERUSER } from '../../server/embedded/cluster.ts';
import { freePort } from '../../server/embedded/postgres.ts';
import { startPostmaster } from '../../server/embedded/postmaster.ts';
import { loadSecrets } from '../../server/embedded/secrets.ts';
import { scratchFolder } from '../support/process.ts';

const POSTGRES_15 = '/usr/lib/postgresql/15/bin';

export const hasPostgres15 = fs.existsSync(POSTGRES_15);

/** Debian's, with an empty database whose owner is no superuser, until the test is done. */
export async function startPostgres15() {
  const scratch = scratchFolder();
  fs.chmodSync(scratch, 0o755);
  const folder = path.join(scratch, 'postgres');
  const cluster = { folder, binaries: POSTGRES_15, account: postgresAccount(folder) };
  const secrets = await loadSecrets(scratch, false);
  await createCluster(cluster, secrets);
  const port = await freePort();
  const postgres = await startPostmaster(cluster, port, []);
  onTestFinished(() => postgres.stop());
  const urlOf = (role: string, password: string) =>
    `postgres://${role}:${password}@127.0.0.1:${port}/${DATABASE}`;
  return {
    ownerUrl: urlOf(OWNER, secrets.ownerPassword),
    superuserUrl: urlOf(SUPERUSER, secrets.superuserPassword),
  };
}
