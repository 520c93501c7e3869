// The five operations of each table, by every way, and the table itself by SQL.
import type { Verb } from '../../api/definitions.ts';
import type { Table } from '../../tables/table.ts';
import { idsReached, type AccessVerb } from '../access.ts';
import { isWord } from '../canaries.ts';
import type { Answer, Trial } from '../judge.ts';
import type { Party, User } from '../parties.ts';
import { foreignKeysOf, type ConstrainedTable } from '../rows/constraints.ts';
import { insertInto, type Row } from '../rows/factory.ts';
import type { Values } from '../rows/slots.ts';
import type { Scene } from '../scene.ts';
import { reasonOf } from '../ways/http.ts';
import type { Ways } from '../ways/operations.ts';
import { bySql } from '../ways/sql.ts';

/** A rightful caller's arguments, and the intruder's that match them. */
interface Attempt {
  user: User;
  args: Values;
  intrusions: Values[];
  /** What the rightful caller's answer must hold. */
  expected?: string;
}

interface Subject {
  scene: Scene;
  table: ConstrainedTable;
  served: Table;
}

const MAX_ATTEMPTS = 12;

const ACCESS_VERBS: Record<Verb, AccessVerb> = {
  list: 'read',
  get: 'read',
  create: 'create',
  update: 'update',
  delete: 'delete',
};

const writable = (
  { columns }: ConstrainedTable,
  verb: 'mayInsert' | 'mayUpdate',
  row: Values,
): Values =>
  Object.fromEntries(columns.filter((column) => column[verb]).map(({ name }) => [name, row[name]]));

/** For each reference that a caller may set, the values that point it at a row of the victim's. */
async function pointersOf(
  { scene, table }: Subject,
  verb: 'mayInsert' | 'mayUpdate',
): Promise<Values[]> {
  const rows = await scene.factory.rowsOf(table, scene.victim.id);
  return foreignKeysOf(table)
    .filter(({ reference }) => reference.hasCustomer)
    .flatMap(({ columns }) => {
      const row = rows.find((each) => columns.every((name) => each[name] !== null));
      const pointer = Object.entries(writable(table, verb, row ?? {})).filter(([name]) =>
        columns.includes(name),
      );
      return row && pointer.length > 0 ? [Object.fromEntries(pointer)] : [];
    });
}

/** A party's rows, each with a user whose policies reach it. */
async function* reachedRows(
  { scene, table }: Subject,
  party: Party,
  verb: 'read' | 'update' | 'delete',
): AsyncGenerator<{ user: User; row: Row }, undefined> {
  const rows = await scene.factory.rowsOf(table, party.id);
  for (const user of party.users) {
    const ids = await idsReached(scene.session, user, table, verb);
    // The newest rows are the least likely to have children.
    const reached = rows.filter(({ id }) => ids.includes(id)).reverse();
    for (const row of reached.slice(0, MAX_ATTEMPTS / party.users.length)) yield { user, row };
  }
}

async function* creations(subject: Subject): AsyncGenerator<Attempt, void> {
  const { scene, table } = subject;
  const { factory, victim, intruder, access } = scene;
  const pointers = await pointersOf(subject, 'mayInsert');
  const count = await factory.countVariants(table);
  for (const [place, user] of victim.users.entries()) {
    if (access.get(table.relation)?.roles[user.role]?.create === 'none') continue;
    for (let variant = 0; variant < count; variant++) {
      const draft = await factory.draft(table, user, variant);
      const own = await factory.draft(table, intruder.users[place] ?? intruder.owner, variant);
      if (!draft) break;
      const intrusions = [...pointers, { customer_id: victim.id }].map((pointer) => ({
        ...writable(table, 'mayInsert', own ?? draft),
        ...pointer,
      }));
      yield { user, args: writable(table, 'mayInsert', draft), intrusions };
    }
  }
}

async function* updates(subject: Subject): AsyncGenerator<Attempt, void> {
  const { scene, table } = subject;
  const own = (await reachedRows(subject, scene.intruder, 'update').next()).value?.row;
  const pointers = own ? await pointersOf(subject, 'mayUpdate') : [];
  const { name = '' } = table.columns.find(({ mayUpdate }) => mayUpdate) ?? {};
  for await (const { user, row } of reachedRows(subject, scene.victim, 'update')) {
    const intrusions = [
      { [name]: (own ?? row)[name], id: row.id },
      ...pointers.map((pointer) => ({ ...pointer, id: own?.id })),
    ];
    yield { user, args: { [name]: row[name], id: row.id }, intrusions };
  }
}

async function* attemptsAt(subject: Subject, verb: Verb): AsyncGenerator<Attempt, void> {
  const { scene, table, served } = subject;
  if (verb === 'create') return yield* creations(subject);
  if (verb === 'update') return yield* updates(subject);
  if (verb === 'delete')
    for (const user of scene.victim.users) await scene.factory.make(table, user);
  for await (const { user, row } of reachedRows(
    subject,
    scene.victim,
    verb === 'delete' ? verb : 'read',
  )) {
    const args = { id: row.id };
    const search = served.search.map((name) => row[name]).find(isWord);
    const others =
      verb === 'list' ? [{ limit: 100, with_total: true }, ...(search ? [{ search }] : [])] : [];
    yield { user, args, intrusions: [args, ...others], expected: row.id };
  }
}

/** Stops at the first attempt in which the rightful caller succeeds. */
async function tryOperation(subject: Subject, verb: Verb, trial: Trial): Promise<void> {
  const { scene, table } = subject;
  const { judge, intruder, victim, factory } = scene;
  let [answer, count]: [Answer | undefined, number] = [undefined, 0];
  for await (const { user, args, intrusions, expected = '' } of attemptsAt(subject, verb)) {
    const peer = intruder.users.find(({ role }) => role === user.role);
    for (const intrusion of intrusions) await judge.intrude(trial, peer, intrusion);
    answer = await judge.control(trial, user, args);
    if (answer.isSuccess && answer.text.includes(expected)) return;
    if (++count === MAX_ATTEMPTS) break;
  }
  if (answer) return judge.uncontrolled(trial, reasonOf(answer));

  const [row] = await factory.rowsOf(table, victim.id);
  if (row && verb !== 'create') await judge.intrude(trial, intruder.owner, { id: row.id });
  const roles = Object.values(scene.access.get(table.relation)?.roles ?? {});
  const isClosed = roles.every((reach) => reach[ACCESS_VERBS[verb]] === 'none');
  judge.uncontrolled(
    trial,
    isClosed ? `No role may ${ACCESS_VERBS[verb]} a row` : 'The table has no row to spare',
  );
}

/** Every customer reads a shared table, so all that can cross is a tenant's value in it. */
async function trySharedTable({ judge, intruder }: Scene, trial: Trial): Promise<void> {
  const answer = await judge.control(trial, intruder.owner, { limit: 100 });
  if (!answer.isSuccess) judge.uncontrolled(trial, reasonOf(answer));
}

/** Its control is the access matrix, which comes from the same statements. */
async function tryBySql(scene: Scene, table: ConstrainedTable): Promise<void> {
  const { session, judge, factory, victim, intruder } = scene;
  const path = { way: 'SQL', table: table.relation } as const;
  const theirs = new Set((await factory.rowsOf(table, victim.id)).map(({ id }) => id));
  const columns = table.columns.filter(
    ({ mayInsert, name }) => mayInsert || name === 'customer_id',
  );
  const writes = {
    insert: insertInto(table, columns),
    update: `update ${table.relation} set customer_id = ($1::jsonb ->> 'customer_id')::uuid`,
  };
  const draft = (await factory.draft(table, victim.owner)) ?? { customer_id: victim.id };
  for (const user of intruder.users) {
    for (const verb of ['read', 'update', 'delete'] as const) {
      if ((await idsReached(session, user, table, verb)).some((id) => theirs.has(id)))
        judge.leak(
          { ...path, through: 'its policies' },
          table.relation,
          `Another customer may ${verb} its rows`,
        );
    }
    for (const [through, statement] of Object.entries(writes))
      await judge.control({ ...path, through, call: bySql(session, statement) }, user, draft);
  }
  const roles = Object.values(scene.access.get(table.relation)?.roles ?? {});
  if (table.columns.some(({ mayRead }) => mayRead) && roles.every(({ read }) => read === 'none'))
    judge.uncontrolled({ ...path, through: table.relation }, 'No role may read a row');
}

export async function tryTable(scene: Scene, ways: Ways, table: ConstrainedTable): Promise<void> {
  if (!table.isShared) await tryBySql(scene, table);
  const served = scene.served.tables.find(({ relation }) => relation === table.relation);
  if (!served) return;
  for (const verb of table.isShared
    ? served.verbs.filter((each) => each === 'list')
    : served.verbs) {
    const operation = scene.served.registry.operations.find(
      ({ name }) => name === `${served.name}_${verb}`,
    );
    for (const way of operation ? ways.trialsOf(operation) : []) {
      const trial = {
        ...way,
        table: table.relation,
        isForgetful: verb !== 'create' && verb !== 'update',
      };
      await (table.isShared
        ? trySharedTable(scene, trial)
        : tryOperation({ scene, table, served }, verb, trial));
    }
  }
}
