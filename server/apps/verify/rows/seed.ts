// Fills every table for one customer, parents first.
import pg from 'pg';
import { StartupError } from '../../../core/startup-error.ts';
import type { User } from '../parties.ts';
import type { Session } from '../session.ts';
import { foreignKeysOf, type ConstrainedTable } from './constraints.ts';
import type { RowFactory } from './factory.ts';

type ForeignKey = ReturnType<typeof foreignKeysOf>[number];

const isRequired = (table: ConstrainedTable, { columns, reference }: ForeignKey): boolean =>
  !reference.isDeferrable &&
  table.columns.every(({ name, isNullable }) => !isNullable || !columns.includes(name));

/** A cycle is entered at a table whose references can be empty, or can wait for the commit. */
function parentsFirst(tables: ConstrainedTable[]): ConstrainedTable[] {
  const waitsFor = (table: ConstrainedTable): ForeignKey[] =>
    foreignKeysOf(table).filter(({ reference }) =>
      tables.some((other) => other !== table && other.relation === reference.relation),
    );
  const next =
    tables.find((table) => waitsFor(table).length === 0) ??
    tables.find((table) => !waitsFor(table).some((key) => isRequired(table, key))) ??
    tables[0];
  return next ? [next, ...parentsFirst(tables.filter((table) => table !== next))] : [];
}

function cannotFill(table: ConstrainedTable, refusal: pg.DatabaseError | undefined): StartupError {
  const [column = refusal?.column ?? 'column'] =
    table.constraints.find(({ name }) => name === refusal?.constraint)?.columns ?? [];
  const fix = table.isExposed
    ? `Give it values that pass, in lvng.config.ts: defineResource('${table.table}', { sample: (number) => ({ ${column}: … }) })`
    : 'Give the column a default that passes.';
  return new StartupError(
    `lvng verify cannot make a row of ${table.relation}: ${refusal?.message ?? 'a trigger discards it'}. ${fix}`,
  );
}

/**
 * Each author gets up to `maxVariants` rows of each table. It runs in the caller's transaction, and
 * throws when a table stays empty. A shared table is filled only if it is empty.
 */
export async function seed(
  {
    session,
    factory,
    tables,
  }: { session: Session; factory: RowFactory; tables: ConstrainedTable[] },
  authors: User[],
  maxVariants = Infinity,
): Promise<void> {
  const customerId = authors[0]?.customerId ?? '';
  const ordered = parentsFirst(tables.toSorted((a, b) => Number(b.isShared) - Number(a.isShared)));
  for (const table of tables) {
    const schema = table.isExposed ? 'app' : 'app_private';
    for (const { name } of foreignKeysOf(table).filter(({ reference }) => reference.isDeferrable))
      await session.query(`set constraints ${schema}.${pg.escapeIdentifier(name)} deferred`);
  }

  for (const table of ordered) {
    const isEmpty = async (): Promise<boolean> =>
      (await factory.rowsOf(table, customerId)).length === 0;
    if (table.isShared && !(await isEmpty())) continue;
    const count = Math.min(await factory.countVariants(table), maxVariants);
    for (const author of authors) {
      // Where one row finds no room, the author's next ones will not either.
      for (let variant = 0; variant < count; variant++)
        if (!(await factory.make(table, author, variant))) break;
      if (await isEmpty()) throw cannotFill(table, factory.refusalOf(table));
    }
  }

  // The references that a cycle left empty get a row each, now that their tables are filled.
  for (const [place, table] of ordered.entries()) {
    const later = ordered.slice(place + 1).map(({ relation }) => relation);
    if (foreignKeysOf(table).some(({ reference }) => later.includes(reference.relation)))
      for (const author of authors) await factory.make(table, author);
  }
  await session.query('set constraints all immediate').catch((error: unknown) => {
    if (!(error instanceof pg.DatabaseError)) throw error;
    const table = tables.find((each) => each.table === error.table);
    throw table
      ? cannotFill(table, error)
      : new StartupError(
          `A deferred trigger refuses the rows that lvng verify made: ${error.message}. Give its table values that pass, with a sample in defineResource.`,
        );
  });
}
