import pg from 'pg';
import { expect, onTestFinished } from 'vitest';
import type { TestDatabase } from './database.ts';
import { eventually } from './process.ts';

/** Runs `statement` in a transaction that stays open, so that whatever needs its locks waits. */
export async function holdLocks(database: TestDatabase, statement: string, values?: unknown[]) {
  const keeper = new pg.Client(database.url).on('error', () => {});
  await keeper.connect();
  onTestFinished(() => keeper.end());
  await keeper.query('begin');
  await keeper.query(statement, values);
  return {
    release: () => keeper.query('rollback'),
    commit: () => keeper.query('commit'),
    awaitWaiting: (count: number) =>
      eventually(async () => {
        const waiting = await database.query(
          `select from pg_locks where not granted
           and pid in (select pid from pg_stat_activity where datname = current_database())`,
        );
        expect(waiting).toHaveLength(count);
      }),
  };
}
