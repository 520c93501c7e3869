// Both customers follow every table in every way. Each must get its own events, and none of the other's.
import { inspect } from 'node:util';
import { eventsOf, type Table } from '../../tables/table.ts';
import { idsReached } from '../access.ts';
import type { Party } from '../parties.ts';
import type { Way } from '../report.ts';
import type { Scene } from '../scene.ts';
import { asRefusal, waitUntil } from '../session.ts';
import { FOLLOWERS } from '../ways/followers.ts';

interface Inbox {
  party: Party;
  way: Way;
  events: { name: string; cursor: number; text: string }[];
  failure?: string;
}

/** Makes an event that the customer's owner may see, and gives its row's id. A table may refuse every change. */
async function provoke(
  scene: Scene,
  party: Party,
  { relation }: Table,
): Promise<string | undefined> {
  const { session, factory, tables } = scene;
  const table = tables.find((each) => each.relation === relation);
  if (!table) return undefined;
  const made = await factory.make(table, party.owner);
  const rows = await factory.rowsOf(table, party.id);
  const seen = await idsReached(session, party.owner, table, 'read');
  if (made && seen.includes(made.id)) return made.id;
  const id = rows.find((row) => seen.includes(row.id))?.id;
  await session
    .atomically(async () => {
      await session.writeAs(party.owner);
      await session.query(`update ${relation} set id = id where id = $1`, [id]);
    })
    .catch(asRefusal);
  return id;
}

async function lastCursorOf({ session }: Scene, party: Party, id: string): Promise<number> {
  const [last] = await session.query<{ cursor: number }>(
    `select max(number) as cursor from lvng_private.row_events where customer_id = $1 and new_row ->> 'id' = $2`,
    [party.id, id],
  );
  return last?.cursor ?? Infinity;
}

/** The intruder's last event comes after the victim's, so once it is there, any of the victim's would be too. */
async function awaitLastEvents(scene: Scene, tables: Table[], inboxes: Inbox[]): Promise<void> {
  const lastRows = [];
  for (const party of [scene.victim, scene.intruder])
    for (const table of tables)
      lastRows.push({ party, table, id: await provoke(scene, party, table) });
  await scene.session.idle();

  const expected: { inbox: Inbox; table: Table; hasArrived?: () => boolean }[] = [];
  for (const { party, table, id } of lastRows) {
    const last = id === undefined ? undefined : await lastCursorOf(scene, party, id);
    for (const inbox of inboxes.filter((each) => each.party === party)) {
      const hasArrived = (): boolean =>
        inbox.events.some(({ name, cursor }) => eventsOf(table).includes(name) && cursor === last);
      expected.push({ inbox, table, hasArrived: id === undefined ? undefined : hasArrived });
    }
  }
  await waitUntil(() =>
    expected.every(({ inbox, hasArrived }) => inbox.failure ?? hasArrived?.() ?? true),
  );
  for (const { inbox, table, hasArrived } of expected.filter((each) => !each.hasArrived?.())) {
    scene.judge.uncontrolled(
      { way: inbox.way, through: `the events of ${table.relation}` },
      inbox.failure ?? (hasArrived ? 'No event arrived' : 'An owner reads none of its rows'),
    );
  }
}

/** Follows while `work` runs, so that the events which the app's code causes are judged too. */
export async function tryEvents(scene: Scene, work: () => Promise<void>): Promise<void> {
  const tables = scene.served.tables.filter(({ events }) => events);
  const inboxes: Inbox[] = [];
  const following = new AbortController();
  try {
    for (const party of [scene.victim, scene.intruder]) {
      for (const [way, follow] of FOLLOWERS) {
        const inbox: Inbox = { party, way, events: [] };
        inboxes.push(inbox);
        await follow(
          party.owner,
          tables,
          {
            event: (name, cursor, payload) =>
              inbox.events.push({ name, cursor, text: JSON.stringify(payload) }),
            failure: (reason) => (inbox.failure ??= inspect(reason, { breakLength: Infinity })),
          },
          following.signal,
        );
      }
    }
    await work();
    await awaitLastEvents(scene, tables, inboxes);
  } finally {
    following.abort();
  }
  for (const { party, way, events } of inboxes) {
    for (const { name, text } of events) {
      const table = tables.find((each) => eventsOf(each).includes(name))?.relation;
      scene.judge.read({ way, through: name, table }, party.id, text);
    }
  }
}
