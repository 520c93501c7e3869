// An app's table under load: against its peers, and against itself without events.
import assert from 'node:assert/strict';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { asOwner } from '../../../server/core/database/owner.ts';
import { alternate, CONNECTIONS, rateOf, reportRates, TURNS } from '../race.ts';
import { LVNG_START, type Stage } from '../stage.ts';
import { load } from '../tenants.ts';
import { configOf, newApp, seedUsers, ticketFiles, type User } from './project.ts';
import { lvngSide, PAGE_SIZE, PEER_SCHEMA, PEERS, type Side } from './sides.ts';

const TENANTS = 1000;
const ROWS_A_TENANT = 200;
const WRITERS = 20;
// The last event of a turn waits up to 50 ms for its batch, which in one second would pass for 5% of the rate.
const SECONDS_OF_WRITING = 2;
const ROUNDS = { turns: 3 * TURNS, warmUps: Math.min(TURNS + 1, 6) };
const MOST_DIFFERENCE_IN_SIZE = 1.15;
const BODY = 'This is about as long as most of the tickets that people write.';
const NEW_TICKET = { title: 'New', body: BODY };

type Running = Side & { url: string; must: number };

const sentBy = (user: User, request: Side['list'], proof: string) => ({
  ...request,
  headers: { ...user.headers, ...request.headers },
  proof,
});

/** Every fifth ticket is private. Every tenth is private and not this user's, so the rule hides it. */
const TICKETS = `
  (customer_id, author_id, title, body, is_private, created_at)
  select customer_id, case when n % 10 <> 0 then user_id end, 'Ticket ' || n, '${BODY}', n % 5 = 0,
    now() - interval '1 day' + n * interval '1 second'
  from generate_series(1, ${ROWS_A_TENANT}) n, lvng.memberships order by n`;

const FIRST_PAGE = Array.from({ length: ROWS_A_TENANT }, (_, index) => ROWS_A_TENANT - index)
  .filter((number) => number % 10 !== 0)
  .slice(0, PAGE_SIZE)
  .map((number) => `Ticket ${number}`);

/** Each side must give the user's own rows, in order, without those that the rule hides. */
async function checkLists(sides: Running[], user: User) {
  const sizes = [];
  for (const { name, url, list, rowsIn } of sides) {
    const text = await (await fetch(url + list.path, sentBy(user, list, ''))).text();
    assert.equal(text.split(user.customer_id).length - 1, PAGE_SIZE, `${name}: ${text}`);
    assert.deepEqual(
      rowsIn(JSON.parse(text)).map(({ title }) => title),
      FIRST_PAGE,
      name,
    );
    sizes.push(text.length);
  }
  assert.ok(Math.max(...sizes) / Math.min(...sizes) <= MOST_DIFFERENCE_IN_SIZE, sizes.join());
  return sizes;
}

async function raceLists(sides: Running[], users: User[]) {
  console.log(
    `\nAn app's table with a row rule: list ${PAGE_SIZE} of ${ROWS_A_TENANT} rows by JWT`,
  );
  const sizes = await checkLists(sides, users[0]);
  console.log(
    `  ${users.length} tenants, ${CONNECTIONS} connections, answers of ${sizes.join(', ')} bytes`,
  );
  const turn = ({ url, list }: Running) =>
    rateOf(
      url,
      users.map((user) => sentBy(user, list, user.customer_id)),
    );
  return reportRates(sides, await alternate(sides, turn, ROUNDS));
}

/** A turn lasts until its last event is numbered. Every side pays for the same look at the backlog. */
function raceInserts(stage: Stage, sides: Running[], writers: User[], connections: number) {
  return asOwner(stage.databaseUrl, async (client) => {
    async function turn({ url, insert }: Running) {
      const exchanges = writers.map((user) => sentBy(user, insert(NEW_TICKET), user.customer_id));
      const rate = await rateOf(url, exchanges, connections, SECONDS_OF_WRITING);
      const endedAt = performance.now();
      while ((await client.query('select from lvng_private.row_changes limit 1')).rowCount)
        await sleep(2);
      return (
        (rate * SECONDS_OF_WRITING) / (SECONDS_OF_WRITING + (performance.now() - endedAt) / 1000)
      );
    }
    return reportRates(sides, await alternate(sides, turn, ROUNDS));
  });
}

/** Each new row has exactly one event, and each stream's numbers have no gap. */
async function checkEvents(stage: Stage) {
  const [counts] = await stage.query(`
    with made as (
      select id from app.tickets where title = 'New' union all select id from app.busy_tickets
      union all select id from public.tickets where title = 'New'
    ), told as (
      select (new_row ->> 'id')::uuid as id from lvng_private.row_events
      union all select (data ->> 'id')::uuid from outbox.events
    )
    select (select count(*) from made) as inserts, (select count(*) from told) as events,
      (select count(*) from (table made except table told) untold) as untold,
      (select count(*) from (select from lvng_private.row_events group by stream_id having max(number) <> count(*)) gaps) as gaps`);
  assert.ok(Number(counts.inserts) > 0);
  assert.deepEqual(counts, { ...counts, events: counts.inserts, untold: '0', gaps: '0' });
  console.log(`  Each of ${counts.inserts} inserts has its event`);
}

export async function benchAppRequests(stage: Stage) {
  const folder = await newApp(stage, {
    ...ticketFiles('tickets'),
    ...ticketFiles('busy_tickets'),
    ...ticketFiles('quiet_tickets'),
    'lvng.config.ts': configOf(
      `{ resources: [defineResource('quiet_tickets', { events: false })] }`,
    ),
  });
  const { url } = await stage.start(LVNG_START, {}, folder);
  const users = await seedUsers(stage, TENANTS);
  await stage.query(PEER_SCHEMA);
  for (const table of ['app.tickets', 'public.tickets']) await load(stage, table, TICKETS);
  await stage.asSuperuser('vacuum analyze app.tickets, public.tickets');
  await stage.asSuperuser('checkpoint');

  const peers = [];
  for (const peer of PEERS) {
    const file = path.join(import.meta.dirname, '../peers', peer.file);
    peers.push({ ...peer, ...(await stage.start([file])) });
  }
  const against = (must: number) => [
    { ...lvngSide('tickets'), url, must: 0 },
    ...peers.map((peer) => ({ ...peer, must })),
  ];
  const list = { path: `/api/app/tickets?limit=${PAGE_SIZE}` };
  const counting = { ...lvngSide('tickets', 'With a total'), list, url, must: 0 };
  const results = [await raceLists([...against(1.5), counting], users)];

  console.log('\nInsert a row, with its event');
  results.push(await raceInserts(stage, against(1), users, CONNECTIONS));
  for (const { stop } of peers) await stop();

  console.log(`\n${WRITERS} writers on one tenant's table`);
  const withAndWithout = [
    { ...lvngSide('busy_tickets'), url, must: 0 },
    { ...lvngSide('quiet_tickets', 'events: false'), url, must: 0.8 },
  ];
  results.push(await raceInserts(stage, withAndWithout, Array(WRITERS).fill(users[0]), WRITERS));
  await checkEvents(stage);
  return results.every(Boolean);
}
