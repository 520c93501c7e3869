import type pg from 'pg';
import { storedSecrets } from './stored.ts';
import { UnreadableSecret, type Vault } from './vault.ts';

export interface Tally {
  reencrypted: number;
  current: number;
  /** Where each is, and why it does not open. */
  unreadable: string[];
}

async function onePass(client: pg.Client, vault: Vault): Promise<Tally & { moved: number }> {
  const tally = { reencrypted: 0, current: 0, moved: 0, unreadable: [] as string[] };
  for await (const { place, column, sealed } of storedSecrets(client)) {
    const { table, id } = place;
    try {
      const text = vault.open(place, sealed);
      if (vault.hasCurrentKey(sealed)) {
        tally.current++;
        continue;
      }
      // Servers may be running: a secret that has changed since it was read is left alone.
      const { rowCount } = await client.query(
        `update ${table} set ${column} = $1 where id = $2 and ${column} = $3`,
        [vault.seal(place, text), id, sealed],
      );
      tally[rowCount ? 'reencrypted' : 'moved']++;
    } catch (error) {
      if (!(error instanceof UnreadableSecret)) throw error;
      tally.unreadable.push(`${table}.${column} of ${id}: ${error.message}`);
    }
  }
  return tally;
}

/** Seals every stored secret with the first key. It ends with a pass that finds nothing left to do. */
export async function reencrypt(client: pg.Client, vault: Vault): Promise<Tally> {
  for (let reencrypted = 0; ;) {
    const pass = await onePass(client, vault);
    if (pass.reencrypted + pass.moved === 0) {
      return {
        reencrypted,
        current: Math.max(pass.current - reencrypted, 0),
        unreadable: pass.unreadable,
      };
    }
    reencrypted += pass.reencrypted;
  }
}
