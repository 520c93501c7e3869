import path from 'node:path';
import { postgresAccount } from '../../server/embedded/account.ts';
import { createCluster, DATABASE, OWNER, SUPERUSER } from '../../server/embedded/cluster.ts';
import { startPostmaster } from '../../server/embedded/postmaster.ts';
import { loadSecrets } from '../../server/embedded/secrets.ts';
import { sparePort } from './ports.ts';

/** A new cluster in `dataDir` from the system's own programs, with an owner that is no superuser. */
export async function startSystemPostgres(binaries: string, dataDir: string, flags: string[] = []) {
  const folder = path.join(dataDir, 'postgres');
  const cluster = { folder, binaries, account: postgresAccount(folder) };
  const secrets = await loadSecrets(dataDir, false);
  await createCluster(cluster, secrets);
  const port = await sparePort();
  const postmaster = await startPostmaster(cluster, port, flags);
  const urlOf = (role: string, password: string) =>
    `postgres://${role}:${password}@127.0.0.1:${port}/${DATABASE}`;
  return {
    ownerUrl: urlOf(OWNER, secrets.ownerPassword),
    superuserUrl: urlOf(SUPERUSER, secrets.superuserPassword),
    stop: () => postmaster.stop(),
  };
}
