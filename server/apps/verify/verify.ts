// `lvng verify`: two customers get rows in every table, and one tries every way to reach the other's.
// judge.ts says what counts as a leak. Each attempt has the rightful caller's as its control, because a
// refusal proves nothing if everyone gets it.
import type pg from 'pg';
import { asOwner } from '../../core/database/owner.ts';
import type { ServedApp } from '../registry.ts';
import type { ScratchServer } from '../scratch-server.ts';
import { readTables } from '../tables/catalog.ts';
import { resourcesOf } from '../tables/settings.ts';
import { measureAccess } from './access.ts';
import { Canaries } from './canaries.ts';
import { installInstruments } from './instruments.ts';
import { Judge } from './judge.ts';
import { createParty, type Party } from './parties.ts';
import type { Report } from './report.ts';
import { withRules } from './rows/constraints.ts';
import { RowFactory } from './rows/factory.ts';
import { seed } from './rows/seed.ts';
import type { Scene } from './scene.ts';
import { Session } from './session.ts';
import { tryCode } from './trials/code.ts';
import { tryEvents } from './trials/events.ts';
import { tryRelations } from './trials/relations.ts';
import { tryRoutines } from './trials/routines.ts';
import { tryTable } from './trials/tables.ts';
import { Graphql } from './ways/graphql.ts';
import { Ways } from './ways/operations.ts';

function plantIds(canaries: Canaries, { id, workspaceId, users }: Party): void {
  canaries.plant(id, id, 'lvng.customers');
  canaries.plant(workspaceId, id, 'lvng.workspaces');
  for (const { userId } of users) canaries.plant(userId, id, 'lvng.users');
}

async function setScene(
  client: pg.Client,
  server: ScratchServer,
  served: ServedApp,
): Promise<Scene> {
  const [session, canaries] = [new Session(client), new Canaries()];
  await installInstruments(session);
  const tables = [];
  for (const table of await readTables(client)) tables.push(await withRules(session, table));
  const [victim, intruder] = await Promise.all([createParty(server), createParty(server)]);
  for (const party of [victim, intruder]) plantIds(canaries, party);
  const scene: Scene = {
    served,
    session,
    tables,
    victim,
    intruder,
    factory: new RowFactory(session, canaries, tables, resourcesOf(served.app)),
    judge: new Judge(session, canaries, tables, victim.id),
    access: new Map(),
  };

  // The jobs that follow `customer.created` may add rows of their own.
  await session.idle();
  await session.atomically(() => seed(scene, intruder.users, 1));
  // Before the commit no job can change the rows, so the matrix is the same on every run.
  await session.atomically(async () => {
    await seed(scene, victim.users);
    for (const table of scene.tables)
      scene.access.set(table.relation, await measureAccess(session, scene.factory, table, victim));
  });
  await session.idle();
  return scene;
}

/** The server must be one to throw away: this adds customers, rows and triggers to its database. */
export function verify(server: ScratchServer, served: ServedApp): Promise<Report> {
  return asOwner(server.databaseUrl, async (client) => {
    const scene = await setScene(client, server, served);
    const { judge, victim } = scene;
    await judge.review({ way: 'triggers and jobs', through: 'the making of rows' });

    const parts = served.registry.graphql;
    const ways = new Ways(server.url, await Graphql.of(victim.owner, parts), parts);
    try {
      await tryRelations(scene, ways.graphql);
      await tryRoutines(scene, ways.graphql);
      for (const table of scene.tables) await tryTable(scene, ways, table);
      await tryEvents(scene, () => tryCode(scene, ways));
    } finally {
      await ways.close();
    }
    await judge.review({ way: 'triggers and jobs', through: 'the changing of rows' });
    return { ...judge.report, access: [...scene.access.values()] };
  });
}
