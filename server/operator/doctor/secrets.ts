import type pg from 'pg';
import { storedSecrets } from '../../core/encryption/stored.ts';
import { UnreadableSecret, Vault } from '../../core/encryption/vault.ts';
import { failure, type Finding } from './finding.ts';

/** One finding for each column and cause, however many rows share it. */
export async function checkSecrets(client: pg.Client, keys: readonly string[]): Promise<Finding[]> {
  const vault = new Vault(keys);
  const unreadable = new Map<string, { count: number; example: string }>();
  for await (const { place, column, sealed } of storedSecrets(client)) {
    try {
      vault.open(place, sealed);
    } catch (error) {
      if (!(error instanceof UnreadableSecret)) throw error;
      const kind = `${place.table}.${column}: ${error.message}`;
      const tally = unreadable.get(kind) ?? { count: 0, example: place.id };
      unreadable.set(kind, { ...tally, count: tally.count + 1 });
    }
  }
  return [...unreadable].map(([kind, { count, example }]) =>
    failure({
      problem: `${kind} (rows: ${count}, such as ${example}).`,
      fix: 'Add the key that encrypted them to LVNG_ENCRYPTION_KEY, after a comma, or have their owners save them again.',
    }),
  );
}
