import { afterAll, expect, test } from 'vitest';
import type { InScope } from '../../../server/core/database/database.ts';
import { sql } from '../../../server/core/database/sql.ts';
import { parseConfig } from '../../../server/core/config.ts';
import type { Services } from '../../../server/core/services.ts';
import { searchKnowledge } from '../../../server/features/knowledge/search/search.ts';
import { requestPool, scopeOf } from '../../support/scope.ts';
import { serverForFile } from '../../support/server.ts';
import { newWriter, wordOf } from './corpus.ts';
import { newLibrary } from './scene.ts';

const PASSAGES = 10_000;
const TEA = `# Tea\n\n${'hot '.repeat(80)}\n`;

const server = await serverForFile();
const database = await requestPool(server.database.url);
afterAll(() => database.close());

const writer = newWriter(1);
const passages = Array.from({ length: PASSAGES }, writer.passage);
const [large, medium, small] = await Promise.all([1, 2, 3].map(() => newLibrary(server)));
await medium.add('medium.txt', `${passages[0]}\n\n${TEA.repeat(2000)}`);
await large.add('large.txt', passages.join('\n\n'));
await small.add('small.txt', passages.slice(0, 3).join('\n\n'));

/** What Postgres did to the passages for a search, as the request role. EXPLAIN does not look into functions. */
async function traced({ owner, base }: typeof large, query: string, { isByTerms = true } = {}) {
  const counts = sql`
    select pg_stat_get_xact_numscans(t) as table_scans, pg_stat_get_xact_numscans(i) as index_scans,
      pg_stat_get_xact_tuples_fetched(t) + (select sum(pg_stat_get_xact_tuples_fetched(indexrelid)) from pg_index where indrelid = t)::bigint as rows
    from cast('lvng.knowledge_passages' as regclass) t,
      cast('lvng.knowledge_passages_terms' as regclass) i`;
  return database.inScope(await scopeOf(database, owner), { readOnly: true }, async (db) => {
    const inScope: InScope = (work) => work({ query: db.query, queryAndMayCommit: db.query });
    const services = { config: parseConfig({}) } as Services;
    const [before] = await db.query<Record<string, number>>(counts);
    const results = await searchKnowledge({ services, inScope }, { query, bases: [base.id] });
    const [after] = await db.query<Record<string, number>>(counts);
    const grown = (name: string) => after[name] - before[name];
    expect(grown('table_scans')).toBe(0);
    expect(grown('index_scans') > 0).toBe(isByTerms);
    return { results, rows: grown('rows') };
  });
}

const commonest = [1, 2, 3, 4, 5].map(wordOf).join(' ');

test.for([false, true])(
  'common words read a bounded part of a base, by the index (analyzed: %s)',
  async (isAnalyzed) => {
    if (isAnalyzed) await server.database.query('analyze');
    const { results, rows } = await traced(large, commonest);
    expect(results).toHaveLength(5);
    expect(rows).toBeLessThan(PASSAGES / 3);
  },
);

test("a search by the index reads none of another customer's rows", async () => {
  const { results, rows } = await traced(medium, passages[0].split(' ').slice(0, 8).join(' '));
  expect(results.map(({ content }) => content)).toEqual([passages[0]]);
  // The sample that weighs the words has 500.
  expect(rows).toBeLessThan(515);
});

test('a small base is searched without the index that all customers share', async () => {
  const { results, rows } = await traced(small, commonest, { isByTerms: false });
  expect(results).toHaveLength(3);
  expect(rows).toBeLessThan(15);
});

test('a passage is found by eight of its words, among words that it lacks', async () => {
  for (let number = 1; number < PASSAGES; number += 500) {
    const query = `${passages[number].split(' ').slice(20, 28).join(' ')} zeppelin ${wordOf(900)}`;
    expect((await large.search(query)).map(({ content }) => content)).toContain(passages[number]);
  }
});

test('the definer functions give nothing of a base that the caller cannot see', async () => {
  const found = await database.inScope(
    await scopeOf(database, small.owner),
    { readOnly: true },
    (db) =>
      db.queryAndMayCommit(sql`
      select lexeme from lvng_private.lexeme_shares(${[large.base.id]}, ${[wordOf(1)]})
      union all select id::text from lvng_private.rank_passages(
        ${[large.base.id]}, ${[wordOf(1)]}, '{1}', ${[wordOf(1)]}, '{10}', 10)`),
  );
  expect(found).toEqual([]);
});

test('words that are everywhere rank a sample', async () => {
  const everywhere = await newLibrary(server);
  await everywhere.add('tea.txt', TEA.repeat(PASSAGES + 1000));
  const { results, rows } = await traced(everywhere, 'hot tea', { isByTerms: false });
  expect(results).toHaveLength(5);
  expect(rows).toBeLessThan(1600);
});
