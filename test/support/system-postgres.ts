import { once } from 'node:events';
import { mkdirSync } from 'node:fs';
import path from 'node:path';
import { postgresAccount } from '../../server/operator/embedded/account.ts';
import {
  createCluster,
  DATABASE,
  handOver,
  OWNER,
  spawnIn,
  SUPERUSER,
} from '../../server/operator/embedded/cluster.ts';
import { startPostmaster } from '../../server/operator/embedded/postmaster.ts';
import { loadSecrets } from '../../server/operator/embedded/secrets.ts';
import { sparePort } from './ports.ts';

function clusterAt(binaries: string, folder: string) {
  return { folder, binaries, account: postgresAccount(folder) };
}

/** A new cluster in `dataDir` from the system's own programs, with an owner that is no superuser. */
export async function createSystemPostgres(binaries: string, dataDir: string) {
  const cluster = clusterAt(binaries, path.join(dataDir, 'postgres'));
  await createCluster(cluster, await loadSecrets(dataDir, false));
}

export async function startSystemPostgres(binaries: string, dataDir: string, flags: string[] = []) {
  const secrets = await loadSecrets(dataDir, true);
  const clusterIn = (name: string) => clusterAt(binaries, path.join(dataDir, name));
  async function start(cluster: ReturnType<typeof clusterIn>) {
    const port = await sparePort();
    const postmaster = await startPostmaster(cluster, port, flags);
    const urlOf = (role: string, password: string) =>
      `postgres://${role}:${password}@127.0.0.1:${port}/${DATABASE}`;
    return {
      folder: cluster.folder,
      ownerUrl: urlOf(OWNER, secrets.ownerPassword),
      superuserUrl: urlOf(SUPERUSER, secrets.superuserPassword),
      stop: () => postmaster.stop(),
    };
  }

  const primary = await start(clusterIn('postgres'));
  return {
    ...primary,
    /** A copy that follows this one by streaming replication. */
    async startStandby() {
      const cluster = clusterIn('standby');
      mkdirSync(cluster.folder, { mode: 0o700 });
      handOver(cluster);
      const args = ['-D', '.', '-d', primary.superuserUrl, '-R', '--checkpoint=fast', '--no-sync'];
      const [code] = await once(
        spawnIn(cluster, 'pg_basebackup', args, { stdio: 'ignore' }),
        'exit',
      );
      if (code !== 0) throw new Error(`pg_basebackup ended with ${code}`);
      return start(cluster);
    },
  };
}
