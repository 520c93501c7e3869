import pg from 'pg';
import { afterAll, expect, test } from 'vitest';
import { Database, type Db } from '../../../server/core/database/database.ts';
import { raw, sql, type Sql } from '../../../server/core/database/sql.ts';
import { createLogger } from '../../../server/core/logger.ts';
import { parseInput } from '../../../server/core/operations/validate.ts';
import { guardedOperations } from '../../isolation/samples.ts';
import { buildTenant } from '../../isolation/world.ts';
import { callerFor } from '../../support/scope.ts';
import { serverForFile } from '../../support/server.ts';

const server = await serverForFile();
const database = new Database({ url: server.database.url, size: 1 }, await createLogger('silent'));
afterAll(() => database.close());
const { owner, ids } = await buildTenant(server);

// 2 million messages in 10,000 conversations of 1,000 tenants, one of them ours. Loaded without
// triggers and foreign keys, and in index order, to be quick.
await server.database.query(`
  do $$ declare c record; begin
    for c in select conrelid::regclass as rel, conname from pg_constraint where contype = 'f' loop
      execute format('alter table %s drop constraint %I, disable trigger user', c.rel, c.conname);
    end loop;
  end $$;
  create function pg_temp.id(n int) returns uuid return lpad(to_hex(n), 32, '0')::uuid;
  create temp table seed as select pg_temp.id(n) as id, n,
    case when n < 10 then '${owner.customerId}' else pg_temp.id(n / 10) end as customer_id,
    case when n < 10 then '${owner.id}' else pg_temp.id(n / 10) end as user_id
  from generate_series(0, 9999) n;
  insert into lvng.workspaces (customer_id, name, slug) select customer_id, 'W', 'w' || n from seed;
  insert into lvng.users select customer_id, id, 'user', 'U' from seed;
  insert into lvng.conversations (id, customer_id, conversation_type, created_by, member_count)
    select id, customer_id, 'group', user_id, 1 from seed;
  insert into lvng.conversation_members (customer_id, conversation_id, user_id) select customer_id, id, user_id from seed;
  insert into lvng.seen_counts select customer_id, id, user_id, 0 from seed;
  insert into lvng.messages (id, customer_id, conversation_id, number, content)
    select pg_temp.id(n * 200 + m), customer_id, id, m, 'text' from seed, generate_series(1, 200) m order by n, m;
  insert into lvng.workflows (customer_id, workspace_id, created_by, name, version)
    select customer_id, id, customer_id, slug || m, '1' from generate_series(1, 20) m, lvng.workspaces order by m;
  analyze`);

const nodesOf = (plan) => [plan, ...(plan.Plans ?? []).flatMap(nodesOf)];

/** The nodes of the generic plans of what `work` asks, as the request role ran them. */
async function planNodes(work: (db: Db, caller) => unknown) {
  const caller = await callerFor(database, owner);
  const statements: Sql[] = [];
  return database.inScope(caller.scope, { readOnly: true }, async (db) => {
    const query = <Row>(statement: Sql) => (statements.push(statement), db.query<Row>(statement));
    await work({ query, finish: query }, caller);
    const nodes = [];
    for (const { text, values } of statements) {
      const literals = values.map((value) => pg.escapeLiteral(`${value as string}`));
      await db.query(raw(`prepare probe as ${text}`));
      const [row] = await db.query(
        raw(
          `explain (analyze, format json) execute probe ${literals.length ? `(${literals.join()})` : ''}`,
        ),
      );
      await db.query(sql`deallocate probe`);
      nodes.push(...nodesOf(row['QUERY PLAN'][0].Plan));
    }
    return nodes.filter((node) => node['Relation Name']);
  });
}

function expectIndexed(nodes, mostRows: number) {
  expect(nodes.length).toBeGreaterThan(0);
  for (const node of nodes) {
    const rowsRead =
      (node['Actual Rows'] + (node['Rows Removed by Filter'] ?? 0)) * node['Actual Loops'];
    expect(node['Node Type'], node['Relation Name']).not.toBe('Seq Scan');
    expect(rowsRead, node['Relation Name']).toBeLessThanOrEqual(mostRows);
  }
}

test.each([
  ['conversation_messages_list', '00000000-0000-0000-0000-000000000001'],
  ['conversations_list', undefined],
  ['conversations_get', ids.conversations],
  ['workspaces_list', undefined],
])('%s reads by index, and little more than its page', async (name, id) => {
  const operation = guardedOperations.find((candidate) => candidate.name === name);
  const input = parseInput(operation, { params: id && { id }, query: { limit: '20' } });
  expectIndexed(
    await planNodes((db, caller) => operation.handler({ ...input, db, caller } as never)),
    250,
  );
});

test("a page of workflows is not sorted out of all of the tenant's", async () => {
  const page = sql`select name from lvng.workflows order by created_at desc, id desc limit ${20}`;
  expectIndexed(await planNodes((db) => db.query(page)), 20);
});

test("a search, whose operator is not leakproof, reads only the tenant's rows", async () => {
  expectIndexed(
    await planNodes((db) =>
      db.query(sql`select id from lvng.messages where content ilike ${'%needle%'}`),
    ),
    2100,
  );
});
