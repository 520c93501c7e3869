// Tries each table with plain SQL as the request role, so that no handler can hide a weak policy.
import { randomUUID } from 'node:crypto';
import type pg from 'pg';
import { asOwner } from '../../server/core/database/owner.ts';
import type { TestDatabase } from '../support/database.ts';
import type { Person } from '../support/people.ts';
import { allTables, rowsOf, type Table } from './tables.ts';
import { tracesIn, type World } from './world.ts';

const NOT_PERMITTED = '42501';
type Row = Record<string, unknown>;

interface Intruder {
  person: Person;
  role: string;
  /** What it may not learn. A row that holds any of these is not its to touch. */
  traces: string[];
  /** Its own rows would answer, or refuse, in place of the victim's. */
  isFromAnotherCustomer: boolean;
}

/** Runs one statement as the intruder, lets `inspect` look as the owner, and undoes it all. */
async function attempt(
  client: pg.Client,
  { person, role }: Intruder,
  statement: { text: string; values?: unknown[]; withoutOwnRows?: boolean },
  inspect?: () => Promise<unknown>,
) {
  await client.query('begin');
  try {
    await client.query('set local role lvng_request');
    await client.query('select lvng_private.enter($1, $2, $3, false, null, null, null)', [
      person.customerId,
      person.id,
      role,
    ]);
    if (statement.withoutOwnRows) {
      await client.query(
        `reset role; delete from lvng.customers where id = '${person.customerId}'; set local role lvng_request`,
      );
    }
    const { rows } = await client.query(statement.text, statement.values);
    await client.query('reset role');
    return { rows, after: await inspect?.(), code: undefined };
  } catch (error) {
    return { rows: [], after: undefined, code: error.code as string };
  } finally {
    await client.query('rollback');
  }
}

async function* readsAndChanges(
  client: pg.Client,
  intruder: Intruder,
  table: Table,
  customerId: string,
) {
  const { name, updatable } = table;
  const isGuarded = (row: unknown) => tracesIn(JSON.stringify(row), intruder.traces).length > 0;
  const queryable = { query: async (text, values) => (await client.query(text, values)).rows };
  const guardedRows = async () =>
    (await rowsOf(queryable, [table], customerId))[name].filter(isGuarded);
  // A row's place changes with every update, even one that writes the same value.
  const places = async () =>
    JSON.stringify(
      (await client.query(`select ctid, t::text from ${name} t order by 2`)).rows.filter(isGuarded),
    );

  const read = await attempt(client, intruder, { text: `select t::text from ${name} t` });
  if (read.rows.some(isGuarded)) yield `reads ${name}`;

  const [sample] = table.tenantColumn ? await guardedRows() : [];
  if (!sample || table.isView) return;
  const before = await places();
  // With no WHERE and no RETURNING, the policy for SELECT does not stand in for the one under test.
  const changes = [
    { what: `deletes from ${name}`, text: `delete from ${name}` },
    ...updatable.map((column) => ({
      what: `updates ${name}.${column}`,
      text: `update ${name} set ${column} = (jsonb_populate_record(null::${name}, $1)).${column}`,
      values: [sample],
    })),
  ];
  for (const { what, ...statement } of changes) {
    const withoutOwnRows = intruder.isFromAnotherCustomer;
    const { after, code } = await attempt(
      client,
      intruder,
      { ...statement, withoutOwnRows },
      places,
    );
    if (code ? code !== NOT_PERMITTED : after !== before) yield what;
  }
}

/** Writes a row of its own that names one of the victim's. An unknown id must fare the same. */
async function* pointers(
  client: pg.Client,
  intruder: Intruder,
  table: Table,
  own: Row,
  theirs: Row[],
) {
  const { name, insertable, updatable } = table;
  const source = `jsonb_populate_record(null::${name}, $1)`;
  for (const column of table.idColumns) {
    const target = theirs
      .map((row) => row[column] as string)
      .find((id) => intruder.traces.includes(id));
    const statements = [
      insertable.includes(column) &&
        `insert into ${name} (${insertable.join()}) select ${insertable.join()} from ${source}`,
      updatable.includes(column) && `update ${name} set ${column} = (${source}).${column}`,
    ];
    for (const text of target ? statements.filter(Boolean) : []) {
      const write = (id: string) =>
        attempt(client, intruder, { text, values: [{ ...own, [column]: id }] });
      const [real, unknown] = [await write(target), await write(randomUUID())];
      const isInsert = text.startsWith('insert');
      if (real.code !== unknown.code || (isInsert && !real.code))
        yield `points ${name}.${column} at a row`;
    }
  }
}

/** What another customer, and a colleague outside a conversation, can do that they must not. */
export async function findBreaches(database: TestDatabase, world: World, onlyTable?: string) {
  const { victim, other } = world;
  const tables = (await allTables(database)).filter(({ name }) => name === (onlyTable ?? name));
  const ofTenants = tables.filter((table) => table.tenantColumn);
  const theirs = await rowsOf(database, ofTenants, victim.ids.customers);
  const own = await rowsOf(database, ofTenants, other.ids.customers);
  const intruders: Record<string, Intruder> = {
    stranger: {
      person: world.stranger,
      role: 'owner',
      traces: victim.traces,
      isFromAnotherCustomer: true,
    },
    outsider: {
      person: world.outsider,
      role: 'admin',
      traces: victim.privateTraces,
      isFromAnotherCustomer: false,
    },
  };

  const breaches = new Set<string>();
  await asOwner(database.url, async (client) => {
    for (const table of tables) {
      const rows = theirs[table.name];
      if (rows?.length === 0) breaches.add(`${table.name} has no sample row`);
      for (const [who, intruder] of Object.entries(intruders)) {
        for await (const what of readsAndChanges(client, intruder, table, victim.ids.customers))
          breaches.add(`${who} ${what}`);
        if (!rows?.length) continue;
        const start = intruder.isFromAnotherCustomer
          ? own[table.name][0]
          : { ...rows[0], user_id: intruder.person.id };
        for await (const what of pointers(client, intruder, table, start, rows))
          breaches.add(`${who} ${what}`);
      }
    }
  });
  return [...breaches];
}
