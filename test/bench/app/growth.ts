// The time of one read, on a table and on its twin that has ten times the rows.
import assert from 'node:assert/strict';
import { alternate, TURNS } from '../race.ts';
import { LVNG_START, percentile, type Stage } from '../stage.ts';
import { load } from '../tenants.ts';
import { configOf, newApp, seedUsers, ticketFiles } from './project.ts';
import { PAGE_SIZE } from './sides.ts';

const ROWS = Number(process.env.LVNG_BENCH_ROWS ?? 20_000);
const FACTOR = 10;
const MOST_GROWTH = 1.5;
const ROUNDS = { turns: 40 * TURNS, warmUps: 10 * TURNS };
const TABLES = { few_tickets: ROWS, many_tickets: ROWS * FACTOR };
const STATUSES = ['open', 'waiting', 'solved', 'closed'];

const group = (round: number) => round % (ROWS / PAGE_SIZE);

/** A rare value has 20 rows in either table. A common value has a quarter of the rows. */
const READS: Record<string, (round: number) => [query: string, isMatch: (row) => boolean]> = {
  List: () => ['', () => true],
  'Filter, a rare value': (round) => [
    `account=A${group(round)}`,
    ({ account }) => account === `A${group(round)}`,
  ],
  'Filter, a common enum': () => ['status=waiting', ({ status }) => status === 'waiting'],
  'Search, a rare word': (round) => [
    `search=part${group(round)}x`,
    ({ title }) => title.includes(`part${group(round)}x`),
  ],
  'Search, a common word': () => ['search=printer', ({ title }) => title.includes('printer')],
};

const ticketsOf = (count: number) => `
  (customer_id, author_id, title, body, is_private, account, status, created_at)
  select customer_id, user_id, (array['The printer', 'A login', 'My invoice', 'The export'])[n % 4 + 1] || ' fails at part' || n % ${count / PAGE_SIZE} || 'x',
    'Please have a look.', n % 5 = 0, 'A' || n % ${count / PAGE_SIZE}, (enum_range(null::app.status))[n % 4 + 1],
    now() - interval '30 days' + n * interval '1 second'
  from generate_series(0, ${count - 1}) n, lvng.memberships`;

export async function benchAppGrowth(stage: Stage) {
  console.log(`\nReads of one tenant's ${ROWS} and ${ROWS * FACTOR} rows, one at a time: medians`);
  const tables = Object.keys(TABLES);
  const files = tables.map((table) =>
    ticketFiles(
      table,
      'account text not null, status app.status not null',
      `create index on app.${table} (account); create index on app.${table} (status);`,
    ),
  );
  const resources = tables.map((table) => `defineResource('${table}', { search: ['title'] })`);
  const folder = await newApp(stage, {
    'db/0.sql': `create type app.status as enum ('${STATUSES.join("', '")}');`,
    ...Object.assign({}, ...files),
    'lvng.config.ts': configOf(`{ resources: [${resources.join()}] }`),
  });
  const { url } = await stage.start(LVNG_START, {}, folder);
  const [{ headers }] = await seedUsers(stage, 1);
  for (const [table, count] of Object.entries(TABLES))
    await load(stage, `app.${table}`, ticketsOf(count));
  await stage.asSuperuser('vacuum analyze');
  await stage.asSuperuser('checkpoint');

  let isMet = true;
  for (const [name, readOf] of Object.entries(READS)) {
    let count = 0;
    async function timeOf(table: string) {
      const [query, isMatch] = readOf(Math.floor(count++ / tables.length));
      const sentAt = performance.now();
      const response = await fetch(`${url}/api/app/${table}?limit=${PAGE_SIZE}&${query}`, {
        headers,
      });
      const { data } = await response.json();
      const milliseconds = performance.now() - sentAt;
      assert.equal(data?.filter(isMatch).length, PAGE_SIZE, `${table}?${query}`);
      return milliseconds;
    }
    const [few, many] = (await alternate(tables, timeOf, ROUNDS)).map((times) =>
      percentile(times, 0.5),
    );
    const isFlat = many / few <= MOST_GROWTH;
    isMet &&= isFlat;
    console.log(
      `  ${name.padEnd(24)} ${few.toFixed(1)} → ${many.toFixed(1)} ms (×${(many / few).toFixed(2)})`,
      isFlat ? '' : 'TOO STEEP',
    );
  }
  console.log(`  The target is at most ×${MOST_GROWTH}`);
  return isMet;
}
