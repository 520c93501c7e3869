import type pg from 'pg';
import { UnreadableSecret, type Vault } from './vault.ts';

const BATCH_SIZE = 500;

export interface Tally {
  reencrypted: number;
  current: number;
  /** Where each is, and why it does not open. */
  unreadable: string[];
}

interface Stored {
  id: string;
  customer_id: string;
  sealed: Buffer;
}

async function* storedIn(client: pg.Client, table: string, column: string): AsyncGenerator<Stored> {
  for (let after: string | null = null; ;) {
    const { rows }: { rows: Stored[] } = await client.query<Stored>(
      `select id, customer_id, ${column} as sealed from ${table}
       where ${column} is not null and ($1::uuid is null or id > $1) order by id limit ${BATCH_SIZE}`,
      [after],
    );
    yield* rows;
    after = rows[BATCH_SIZE - 1]?.id ?? null;
    if (!after) return;
  }
}

async function onePass(client: pg.Client, vault: Vault): Promise<Tally & { moved: number }> {
  const tally = { reencrypted: 0, current: 0, moved: 0, unreadable: [] as string[] };
  const columns = await client.query<{ table: string; column: string }>(`
    select format('%s.%I', relnamespace::regnamespace, relname) as table, quote_ident(attname) as column
    from pg_attribute join pg_class c on c.oid = attrelid
    where atttypid = 'lvng_private.sealed'::regtype and relkind = 'r' and not attisdropped order by 1, attnum`);

  for (const { table, column } of columns.rows) {
    for await (const { id, customer_id: customerId, sealed } of storedIn(client, table, column)) {
      const place = { table, customerId, id };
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
