import { afterAll, expect, test } from 'vitest';
import { sql, type Sql } from '../../../server/core/database/sql.ts';
import { atOnce } from '../../support/client.ts';
import { dataOf } from '../../support/graphql.ts';
import { newOwner } from '../../support/people.ts';
import { eventually } from '../../support/process.ts';
import { requestPool, scopeOf } from '../../support/scope.ts';
import { serverForFile } from '../../support/server.ts';

const server = await serverForFile({ LVNG_POOL_SIZE: '2' });
const database = await requestPool(server.database.url);
afterAll(() => database.close());

const owners = await atOnce(12, () => newOwner(server));
const scopes = await Promise.all(owners.map((owner) => scopeOf(database, owner)));
const customers = owners.map(({ customerId }) => [customerId]);

const LOOK = sql`
  select array(select customer_id::text from lvng.workspaces) as seen,
    current_setting('statement_timeout') <> '15s' as is_shared`;

/** One transaction for each, all begun while the only connection is taken. */
async function together(
  changes: Record<number, { statement?: Sql; enter?: Sql; tenant?: string; times?: number }> = {},
  readOnly = true,
) {
  const taken = database.begin({ ...scopes[0], tenant: 'taken' }, { readOnly: true });
  await taken.send(sql`select`);
  const results = scopes.map(async (scope, index) => {
    const { statement = LOOK, times = 1, ...changed } = changes[index] ?? {};
    const [row] = await database.inScope(
      { ...scope, isConfirmed: false, ...changed },
      { readOnly },
      (db) => {
        for (let count = 1; count < times; count++) void db.query(statement);
        return db.queryAndMayCommit<{ seen: string[]; is_shared: boolean }>(statement);
      },
    );
    return row;
  });
  await new Promise(setImmediate);
  const [rows] = await Promise.all([
    Promise.all(results.map((result) => result.catch((error) => error))),
    taken.commit(),
  ]);
  return rows;
}

// On a slow machine a shared read may run out of its time, and go alone.
const expectShared = (expected: boolean[], changes = {}) =>
  eventually(async () => {
    const rows = await together(changes);
    expect(rows.map(({ seen }) => seen)).toEqual(customers);
    expect(rows.map(({ is_shared }) => is_shared)).toEqual(expected);
  });

test('waiting reads go together, each in its own scope, and leave nothing on the connection', async () => {
  expect((await together()).map(({ seen }) => seen)).toEqual(customers);
  await expectShared(owners.map(() => true));
  expect(await database.unscoped(LOOK)).toEqual([{ seen: [], is_shared: false }]);
});

test('a customer has one read on a trip, and its others wait their turn', async () => {
  const { tenant } = scopes[0];
  await expectShared(
    owners.map((_, index) => index !== 1 && index !== 2),
    { 1: { tenant }, 2: { tenant } },
  );
});

test('a read of many statements goes alone', async () => {
  const rows = await together({ 2: { times: 4 } });
  expect(rows[2]).toEqual({ seen: customers[2], is_shared: false });
  await expectShared(
    owners.map(() => true),
    { 2: { times: 3 } },
  );
});

test('changes never go together', async () => {
  expect(await together({}, false)).toEqual(customers.map((seen) => ({ seen, is_shared: false })));
});

test.for([
  ['is refused', { statement: sql`select lvng_private.refuse(404, 'Not here')` }, 404],
  [
    'has lost its credential',
    { enter: sql`select lvng_private.enter(null, gen_random_uuid(), null, false, null, null, '')` },
    401,
  ],
] as const)('a read that %s fails alone', async ([, change, status]) => {
  for (const place of [0, 3, 7]) {
    const rows = await together({ [place]: change });
    expect(rows[place].status).toBe(status);
    expect(rows.toSpliced(place, 1).map(({ seen }) => seen)).toEqual(customers.toSpliced(place, 1));
  }
});

test('a slow read is taken off the trip, and has its full time alone', async () => {
  const rows = await together({ 2: { statement: sql`${LOOK}, pg_sleep(0.3)` } });
  expect(rows.map(({ seen }) => seen)).toEqual(customers);
  expect(rows[2].is_shared).toBe(false);
});

test('when the connection is lost on the way, the reads go again', async () => {
  await server.database.query(`
    create function lvng.hang_up_if_shared() returns boolean language sql security definer as $$
      select current_setting('statement_timeout') <> '15s' and pg_terminate_backend(pg_backend_pid()) $$;
    grant execute on function lvng.hang_up_if_shared to lvng_request`);
  const backend = () => database.unscoped(sql`select pg_backend_pid()`);
  const before = await backend();
  await eventually(async () => {
    const rows = await together({ 2: { statement: sql`${LOOK}, lvng.hang_up_if_shared()` } });
    expect(rows.map(({ seen }) => seen)).toEqual(customers);
    expect(await backend()).not.toEqual(before);
  });
});

test('in a burst of many customers, each gets its own by REST and GraphQL', async () => {
  for (let round = 0; round < 10; round++) {
    const seen = await Promise.all(
      owners.map(async (owner, index) =>
        (round + index) % 2
          ? (await owner.get('/workspaces')).body.workspaces.map((row) => row.customer_id)
          : (await dataOf(owner, '{ workspaces { nodes { customerId } } }')).workspaces.nodes.map(
              (row) => row.customerId,
            ),
      ),
    );
    expect(seen).toEqual(customers);
  }
});
