import { migrate } from '../../core/database/migrate.ts';
import { asOwner } from '../../core/database/owner.ts';
import { reencrypt } from '../../core/encryption/reencrypt.ts';
import { Vault } from '../../core/encryption/vault.ts';
import { StartupError } from '../../core/startup-error.ts';
import { refuseArguments } from '../command.ts';
import { withDatabase } from '../database.ts';
import { loadConfig } from '../env-file.ts';

export async function run(args: string[]): Promise<void> {
  refuseArguments(args);
  const tally = await withDatabase(loadConfig(), undefined, async ({ config }) => {
    const keys = config.LVNG_ENCRYPTION_KEY;
    if (!keys)
      throw new StartupError('Set LVNG_ENCRYPTION_KEY to the new key, a comma, and the old one.');
    await migrate(config.DATABASE_URL);
    return asOwner(config.DATABASE_URL, (client) => reencrypt(client, new Vault(keys)));
  });

  console.log(`Re-encrypted: ${tally.reencrypted}. Already under the first key: ${tally.current}.`);
  if (tally.unreadable.length > 0) {
    const examples = tally.unreadable.slice(0, 20).join('\n');
    throw new StartupError(
      `Secrets that do not open: ${tally.unreadable.length}. Keep every old key until they do.\n${examples}`,
    );
  }
  console.log('The other keys can now be taken out of LVNG_ENCRYPTION_KEY.');
}
