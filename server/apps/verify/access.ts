// The access matrix: what the policies and grants let each role do with its own customer's rows.
import type { CatalogTable } from '../tables/catalog.ts';
import { VERIFIED_ROLES, type Party, type User } from './parties.ts';
import type { ConstrainedTable } from './rows/constraints.ts';
import { insertInto, type Row, type RowFactory } from './rows/factory.ts';
import { asRefusal, type Session } from './session.ts';

export const VERBS = ['read', 'create', 'update', 'delete'] as const;
export type AccessVerb = (typeof VERBS)[number];
export type Reach = 'all' | 'some' | 'none';

export interface TableAccess {
  table: string;
  roles: Record<string, Record<AccessVerb, Reach>>;
  /** The columns that no request may read. */
  hidden: string[];
}

const NOTE_ID = `set_config('lvng_verify.ids', concat(current_setting('lvng_verify.ids', true), ' ', id), true) is null`;

/**
 * The ids of the rows that a user's statement reaches. Postgres applies the policies before a condition
 * that is not leakproof. This one notes the id and is false, so no trigger or foreign key has a say.
 */
export async function idsReached(
  session: Session,
  user: User,
  { relation, columns }: CatalogTable,
  verb: Exclude<AccessVerb, 'create'>,
): Promise<string[]> {
  const changed = columns.find(({ mayUpdate }) => mayUpdate)?.quoted ?? 'updated_at';
  const statement = {
    read: `select from ${relation}`,
    update: `update ${relation} set ${changed} = default`,
    delete: `delete from ${relation}`,
  }[verb];
  try {
    return await session.asRequest(user, async () => {
      await session.query(`${statement} where ${NOTE_ID}`);
      const [noted] = await session.query<{ ids: string | null }>(
        `select current_setting('lvng_verify.ids', true) as ids`,
      );
      return noted?.ids?.match(/\S+/g) ?? [];
    });
  } catch (error) {
    // A grant is missing, or a policy raises an error. Either way the request gets nothing.
    asRefusal(error);
    return [];
  }
}

/** Postgres checks the policies before the keys, so a row that is refused only as a duplicate has passed. */
function mayCreate(session: Session, user: User, table: CatalogTable, row: Row): Promise<boolean> {
  const columns = table.columns.filter(({ mayInsert }) => mayInsert);
  return session
    .asRequest(user, () => session.query(insertInto(table, columns), [JSON.stringify(row)]))
    .then(
      () => true,
      (error: unknown) => /^23(505|P01|514|503)$/.test(asRefusal(error).code ?? ''),
    );
}

const reachOf = (verdicts: Set<boolean>): Reach =>
  verdicts.has(true) ? (verdicts.has(false) ? 'some' : 'all') : 'none';

async function accessOfUser(
  session: Session,
  user: User,
  table: CatalogTable,
  rows: Row[],
): Promise<Record<AccessVerb, Reach>> {
  if (table.isShared) {
    const count = `select count(*) from ${table.relation}`;
    const [all] = await session.query<{ count: string }>(count);
    const [seen] = await session
      .asRequest(user, () => session.query<{ count: string }>(count))
      .catch((error: unknown) => (asRefusal(error), []));
    const read = Number(seen?.count) > 0 ? (seen?.count === all?.count ? 'all' : 'some') : 'none';
    return { read, create: 'none', update: 'none', delete: 'none' };
  }
  const reach = async (verb: 'read' | 'update' | 'delete'): Promise<Reach> => {
    const ids = await idsReached(session, user, table, verb);
    return reachOf(new Set(rows.map(({ id }) => ids.includes(id))));
  };
  const created = new Set<boolean>();
  for (const row of rows) {
    if (created.add(await mayCreate(session, user, table, row)).size === 2) break;
  }
  return {
    read: await reach('read'),
    create: reachOf(created),
    update: await reach('update'),
    delete: await reach('delete'),
  };
}

export async function measureAccess(
  session: Session,
  factory: RowFactory,
  table: ConstrainedTable,
  party: Party,
): Promise<TableAccess> {
  const rows = await factory.rowsOf(table, party.id);
  const roles: TableAccess['roles'] = {};
  for (const user of party.users) roles[user.role] = await accessOfUser(session, user, table, rows);
  const hidden = table.columns.filter(({ mayRead }) => !mayRead).map(({ name }) => name);
  return { table: table.relation, roles, hidden };
}

const asCode = (name: string): string => `\`${name.replace(/[`\p{Cc}]/gu, ' ')}\``;

function sectionOf({ table, roles, hidden }: TableAccess): string {
  // The widths never depend on the answers, so a change of one role's access is a change of one line.
  const width = Math.max(...VERIFIED_ROLES.map((role) => role.length));
  const line = ([role = '', ...cells]: string[], filler = ' '): string =>
    `| ${[role.padEnd(width, filler), ...cells.map((cell) => cell.padEnd(6, filler))].join(' | ')} |`;
  return [
    `## ${asCode(table)}\n`,
    line(['Role', 'Read', 'Create', 'Update', 'Delete']),
    line(['', '', '', '', ''], '-'),
    ...Object.entries(roles).map(([role, reach]) =>
      line([role, ...VERBS.map((verb) => reach[verb])]),
    ),
    ...(hidden.length > 0 ? [`\nNo request reads ${hidden.map(asCode).join(', ')}.`] : []),
  ].join('\n');
}

/** The text of generated/access.md. */
export const accessDocument = (tables: TableAccess[]): string =>
  `${[
    '# Access',
    "Written by `lvng verify`. For each table and role, it says whether the policies and grants reach all of the customer's own rows, some or none.",
    ...tables.map(sectionOf),
  ].join('\n\n')}\n`;
