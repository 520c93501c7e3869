// LVNG_FUZZ_SEED and LVNG_FUZZ_TIMES try other schemas, and more of them.
import * as fc from 'fast-check';
import { expect, onTestFailed, test } from 'vitest';
import { prepareFromMigrations } from '../../../server/apps/prepare.ts';
import { readTables } from '../../../server/apps/tables/catalog.ts';
import { eventsOf } from '../../../server/apps/tables/table.ts';
import { Canaries } from '../../../server/apps/verify/canaries.ts';
import { createParty } from '../../../server/apps/verify/parties.ts';
import { withRules } from '../../../server/apps/verify/rows/constraints.ts';
import { RowFactory } from '../../../server/apps/verify/rows/factory.ts';
import { seededRandom } from '../../../server/apps/verify/rows/literals.ts';
import { seed as fill } from '../../../server/apps/verify/rows/seed.ts';
import { Session } from '../../../server/apps/verify/session.ts';
import { asOwner } from '../../../server/core/database/owner.ts';
import { SEED, TIMES } from '../../fuzz/values.ts';
import { bearer } from '../../support/people.ts';
import { eventually } from '../../support/process.ts';
import { connect } from '../../support/sockets.ts';
import { generate, newFolder } from '../folders.ts';
import { filesOf, RULES, schemas } from './schemas.ts';
import { serve } from './serve.ts';

const ROWS_A_WRITER = 3;

/** A new customer, and for each of its users the bodies of some new rows of the table. */
function newWriters(scratch, served) {
  return asOwner(scratch.databaseUrl, async (client) => {
    const [session, tables] = [new Session(client), []];
    for (const table of await readTables(client)) tables.push(await withRules(session, table));
    const factory = new RowFactory(session, new Canaries(), tables, new Map());
    const { users } = await createParty(scratch);
    await session.atomically(() => fill({ session, factory, tables }, users, 1));
    const table = tables.find(({ relation }) => relation === served.relation);
    const writers = [];
    for (const user of users) {
      const bodies = [];
      while (bodies.length < ROWS_A_WRITER) {
        const draft = await factory.draft(table, user, bodies.length);
        const sent = table.columns.filter(({ mayInsert }) => mayInsert);
        bodies.push(Object.fromEntries(sent.map(({ name }) => [name, draft[name]])));
      }
      writers.push({ ...user, bodies, client: bearer(scratch, user.token) });
    }
    return writers;
  });
}

/** Hangs up after every few events, and joins again from the last cursor that it has. */
async function reconnectingReader(user, table, below) {
  const events = [];
  async function join() {
    const { socket } = await connect(user.client);
    let left = 1 + below(6);
    socket.onAny((name, payload) => {
      if (left === 0 || !eventsOf(table).includes(name)) return;
      events.push({ name, payload });
      if (--left > 0) return;
      socket.close();
      reader.joining = join();
    });
    socket.emit('table:join', {
      table: table.table,
      after: events.at(-1)?.payload.event_cursor ?? 0,
    });
  }
  const reader = { user, events, joining: join() };
  await reader.joining;
  return reader;
}

/** Every writer makes rows, and changes and deletes anyone's. Gives "<change> <id>" for each write that succeeded. */
async function race(writers, { path }, below) {
  const [ids, done]: string[][] = [[], []];
  async function write({ client }, method, change, id, body?) {
    const answer = await client.send(method, `~${path}${id ? `/${id}` : ''}`, body);
    expect([200, 201, 403, 404, 409], answer.text).toContain(answer.status);
    if (answer.status > 201) return;
    done.push(`${change} ${answer.body.data.id}`);
    if (!id) ids.push(answer.body.data.id);
  }
  await Promise.all(
    writers.flatMap((writer) =>
      writer.bodies.map(async (body) => {
        await write(writer, 'POST', 'created', undefined, body);
        for (let step = 0; step < 4 && ids.length > 0; step++) {
          const id = ids[below(ids.length)];
          if (below(6) === 0) await write(writer, 'DELETE', 'deleted', id);
          else await write(writer, 'PATCH', 'updated', id, { is_flagged: below(2) === 0 });
        }
      }),
    ),
  );
  return { ids, done };
}

async function expectExactEvents({ server, scratch }, table, sees, seed: number) {
  const below = seededRandom(seed);
  const writers = await newWriters(scratch, table);
  const readers = await Promise.all(writers.map((user) => reconnectingReader(user, table, below)));
  const { ids, done } = await race(writers, table, below);
  expect(ids.length).toBeGreaterThan(0);

  await eventually(async () =>
    expect(await server.database.query('select from lvng_private.row_changes')).toEqual([]),
  );
  const log = await server.database.query(
    `select number, old_row as before, new_row as after, coalesce(new_row, old_row) ->> 'id' as id,
      case when old_row is null then 'created' when new_row is null then 'deleted' else 'updated' end as change
    from lvng_private.row_events e join lvng_private.table_streams s on s.id = e.stream_id
    where s.customer_id = $1 and s.relation = $2::regclass order by number`,
    [writers[0].customerId, table.relation],
  );
  expect(log.map(({ number }) => number)).toEqual(log.map((_event, index) => index + 1));
  const raced = log.filter(({ id }) => ids.includes(id));
  expect(raced.map(({ change, id }) => `${change} ${id}`).sort()).toEqual(done.sort());
  for (const [id, changes] of Map.groupBy(raced, ({ id }) => id))
    expect(
      changes.slice(1).map(({ before }) => before),
      id,
    ).toEqual(changes.slice(0, -1).map(({ after }) => after));

  for (const reader of readers) {
    const isSeen = (row) => row !== null && sees(reader.user, row);
    const expected = log.filter(({ before, after }) => isSeen(before) || isSeen(after));
    await eventually(() => expect(reader.events.length).toBeGreaterThanOrEqual(expected.length));
    await reader.joining;
    expect(
      reader.events.map(({ name, payload }) => [payload.event_cursor, name, payload.id]),
    ).toEqual(
      expected.map(({ number, change, id }) => [number, `${table.singular}.${change}`, id]),
    );
    for (const [index, { number, id, after }] of expected.entries()) {
      const hasContent = 'is_flagged' in reader.events[index].payload;
      // A row that is hidden or deleted later may have been so by the time that its event was replayed.
      const isGoneLater = log.some(
        (later) => later.id === id && later.number > number && !isSeen(later.after),
      );
      if (!isSeen(after) || !isGoneLater) expect(hasContent, `event ${number}`).toBe(isSeen(after));
    }
  }
}

test.each(Array.from({ length: 2 * TIMES }, (_item, index) => SEED + index))(
  'the schema of seed %i generates, serves, passes verify, and gives each reader its events',
  async (seed) => {
    const [schema] = await fc.sample(schemas, { seed, numRuns: 1, unbiased: true });
    const files = filesOf(schema);
    onTestFailed(() => console.log(`Seed ${seed}:`, ...Object.values(files)));
    const folder = newFolder(files);
    await generate(folder);
    const app = await serve(folder, prepareFromMigrations);

    const { leaks, uncontrolled, access } = await app.verify();
    expect({ leaks, uncontrolled }).toEqual({ leaks: [], uncontrolled: [] });
    const servedAs = (name: string) => app.served.tables.find(({ table }) => table === name);
    for (const { name, rule } of schema) {
      const { roles } = access.find(({ table }) => table === servedAs(name).relation);
      expect(roles.member.read, name).toBe(RULES[rule].member);
    }

    const { name, rule } = schema.find(({ rule }) => rule !== 'none') ?? schema[0];
    await expectExactEvents(app, servedAs(name), RULES[rule].sees, seed);
  },
);
