import type pg from 'pg';
import type { Place } from './vault.ts';

const BATCH_SIZE = 500;

export interface StoredSecret {
  place: Place;
  column: string;
  sealed: Buffer;
}

interface Row {
  id: string;
  customer_id: string;
  sealed: Buffer;
}

async function* rowsIn(client: pg.Client, table: string, column: string): AsyncGenerator<Row> {
  for (let after: string | null = null; ;) {
    const { rows }: { rows: Row[] } = await client.query<Row>(
      `select id, customer_id, ${column} as sealed from ${table}
       where ${column} is not null and ($1::uuid is null or id > $1) order by id limit ${BATCH_SIZE}`,
      [after],
    );
    yield* rows;
    after = rows[BATCH_SIZE - 1]?.id ?? null;
    if (!after) return;
  }
}

/** Every value of every column of the type `sealed`, in any table. It takes the owner's connection. */
export async function* storedSecrets(client: pg.Client): AsyncGenerator<StoredSecret> {
  const columns = await client.query<{ table: string; column: string }>(`
    select format('%s.%I', relnamespace::regnamespace, relname) as table, quote_ident(attname) as column
    from pg_attribute join pg_class c on c.oid = attrelid
    where atttypid = to_regtype('lvng_private.sealed') and relkind = 'r' and not attisdropped order by 1, attnum`);

  for (const { table, column } of columns.rows) {
    for await (const { id, customer_id: customerId, sealed } of rowsIn(client, table, column)) {
      yield { place: { table, customerId, id }, column, sealed };
    }
  }
}
