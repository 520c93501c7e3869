import pg from 'pg';
import { afterAll, expect } from 'vitest';
import type { Db } from '../../../server/core/database/database.ts';
import { raw, sql, type Sql } from '../../../server/core/database/sql.ts';
import { parseInput } from '../../../server/core/operations/validate.ts';
import { guardedOperations } from '../../isolation/samples.ts';
import { buildTenant } from '../../isolation/world.ts';
import { requestPool, callerFor } from '../../support/scope.ts';
import { serverForFile } from '../../support/server.ts';

/** Rows are loaded without triggers and foreign keys, to be quick. `pg_temp.id(n)` is the nth id. */
const UNCHECKED = `
  do $$ declare c record; begin
    for c in select conrelid::regclass as rel, conname from pg_constraint where contype = 'f' loop
      execute format('alter table %s drop constraint %I, disable trigger user', c.rel, c.conname);
    end loop;
  end $$;
  create function pg_temp.id(n int) returns uuid return lpad(to_hex(n), 32, '0')::uuid;`;

export const FIRST_ID = '00000000-0000-0000-0000-000000000001';

const nodesOf = (plan) => [plan, ...(plan.Plans ?? []).flatMap(nodesOf)];

/** A tenant among the rows that `rowsOf` inserts. */
export async function planScene(rowsOf: (owner) => string) {
  const server = await serverForFile();
  const database = await requestPool(server.database.url);
  afterAll(() => database.close());
  const { owner, ids } = await buildTenant(server);
  await server.database.query(`${UNCHECKED} ${rowsOf(owner)}; analyze`);

  /** The nodes of the generic plans of what `work` asks, as the request role ran them. */
  async function planNodes(work: (db: Db, caller) => unknown) {
    const caller = await callerFor(database, owner);
    const statements: Sql[] = [];
    return database.inScope(caller.scope, { readOnly: true }, async (db) => {
      const query = <Row>(statement: Sql) => (statements.push(statement), db.query<Row>(statement));
      await work({ query, queryAndMayCommit: query }, caller);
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

  function operationNodes(name: string, id?: string) {
    const operation = guardedOperations.find((candidate) => candidate.name === name);
    const input = parseInput(operation, { params: id && { id }, query: { limit: '20' } });
    return planNodes((db, caller) => operation.handler({ ...input, db, caller } as never));
  }

  return { ids, operationNodes, queryNodes: (query: Sql) => planNodes((db) => db.query(query)) };
}

export function expectIndexed(nodes, mostRows: number) {
  expect(nodes.length).toBeGreaterThan(0);
  for (const node of nodes) {
    const rowsRead =
      (node['Actual Rows'] + (node['Rows Removed by Filter'] ?? 0)) * node['Actual Loops'];
    expect(node['Node Type'], node['Relation Name']).not.toBe('Seq Scan');
    expect(rowsRead, node['Relation Name']).toBeLessThanOrEqual(mostRows);
  }
}
