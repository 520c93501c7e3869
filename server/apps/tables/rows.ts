// Reads, makes, changes and deletes single rows of a table. Each call is one round trip.
import type { CommittableDb } from '../../core/database/database.ts';
import { raw, sql, type Sql } from '../../core/database/sql.ts';
import { ApiError, forbidden, notFound } from '../../core/errors.ts';
import { appStatement } from '../code/statements.ts';
import type { Column } from './catalog.ts';
import type { Table } from './table.ts';
import { isCheckedByPostgres } from './values.ts';

type Values = Record<string, unknown>;

/** A row, with the text of its ETag. A shared table's rows have none. */
export type Versioned = Values & { lvng_version?: string };

/** The versions that `If-Match` names. Undefined when any will do. */
type Versions = string[] | undefined;

const VERSION = raw('(extract(epoch from updated_at) * 1000000)::bigint::text');

const shown = ({ selection, isShared }: Table): Sql =>
  isShared ? selection : sql`${selection}, ${VERSION} as lvng_version`;

function missing({ singular }: Table): ApiError {
  const words = singular.replace(/^app_/, '').replaceAll('_', ' ');
  return notFound(words.charAt(0).toUpperCase() + words.slice(1));
}

export async function getRow(db: CommittableDb, table: Table, id: string): Promise<Versioned> {
  const { quoted = 'id', type } = table.key ?? {};
  // Compared as text, a shared table's key cannot be malformed.
  const matches =
    type === 'uuid' ? sql`${raw(quoted)} = ${id}::uuid` : sql`${raw(quoted)}::text = ${id}`;
  const [row] = await db.queryAndMayCommit<Versioned>(
    appStatement(sql`select ${shown(table)} from ${raw(table.relation)} where ${matches}`),
  );
  if (!row) throw missing(table);
  return row;
}

const sentIn = ({ columns }: Table, values: Values): Column[] =>
  columns.filter(({ name }) => Object.hasOwn(values, name) && values[name] !== undefined);

const listOf = (columns: Column[]): Sql => raw(columns.map(({ quoted }) => quoted).join(', '));

/** The values as rows of these columns' own types. */
function given(columns: Column[], rows: Values[]): Sql {
  const types = columns.map(({ quoted, declaredType }) => `${quoted} ${declaredType}`).join(', ');
  return sql`select * from jsonb_to_recordset(${JSON.stringify(rows)}::jsonb) as given (${raw(types)})`;
}

/** Postgres names no column when a value does not fit its type or its domain, so this names those that it can be. */
function withFields(error: unknown, sent: Column[]): unknown {
  if (!(error instanceof ApiError)) return error;
  const domain = (error.cause as { dataType?: string } | undefined)?.dataType;
  const isMalformed = error.reason?.startsWith('22');
  const suspects = sent.filter((column) =>
    domain ? column.domain === domain : isMalformed && isCheckedByPostgres(column),
  );
  if (suspects.length === 0) return error;
  const message = (domain && error.details?.[0]?.message) || 'is malformed or out of range';
  return new ApiError(
    'VALIDATION_ERROR',
    `${suspects.map(({ name }) => name).join(' or ')} ${message}`,
    {
      details: suspects.map(({ name }) => ({ field: name, message })),
    },
  );
}

/** A column that a row leaves out gets its default, so neighbours share a statement only if they name the same columns. */
export async function insertRows(
  db: CommittableDb,
  table: Table,
  rows: Values[],
): Promise<Versioned[]> {
  const runs: { columns: Column[]; rows: Values[] }[] = [];
  for (const row of rows) {
    const [columns, run] = [sentIn(table, row), runs.at(-1)];
    if (columns.length > 0 && run && listOf(run.columns).text === listOf(columns).text)
      run.rows.push(row);
    else runs.push({ columns, rows: [row] });
  }
  const inserted = runs.map((run) => {
    const source =
      run.columns.length > 0
        ? sql`(${listOf(run.columns)}) ${given(run.columns, run.rows)}`
        : sql`default values`;
    const send = run === runs.at(-1) ? db.queryAndMayCommit : db.query;
    return send<Versioned>(
      appStatement(sql`insert into ${raw(table.relation)} ${source} returning ${shown(table)}`),
    );
  });
  try {
    return (await Promise.all(inserted)).flat();
  } catch (error) {
    throw withFields(error, [...new Set(runs.flatMap(({ columns }) => columns))]);
  }
}

const matching = (id: string, versions: Versions): Sql =>
  versions
    ? sql`id = ${id}::uuid and ${VERSION} = any (${versions}::text[])`
    : sql`id = ${id}::uuid`;

/** Runs a change of one row. A second statement in the same round trip tells why, if no row was changed. */
async function change(
  db: CommittableDb,
  table: Table,
  id: string,
  versions: Versions,
  statement: Sql,
): Promise<Versioned> {
  const [[changed], [present]] = await Promise.all([
    db.query<Versioned>(appStatement(statement)),
    db.queryAndMayCommit<{ version: string }>(
      appStatement(
        sql`select ${VERSION} as version from ${raw(table.relation)} where id = ${id}::uuid`,
      ),
    ),
  ]);
  if (changed) return changed;
  if (!present) throw missing(table);
  if (versions && !versions.includes(present.version))
    throw new ApiError(
      'PRECONDITION_FAILED',
      'The row has changed since this ETag was read: read it again',
    );
  throw forbidden("The table's rules let you see this row, and not change it");
}

export async function updateRow(
  db: CommittableDb,
  table: Table,
  id: string,
  values: Values,
  versions: Versions,
): Promise<Versioned> {
  const [columns, relation] = [sentIn(table, values), raw(table.relation)];
  const statement =
    columns.length > 0
      ? sql`update ${relation} set (${listOf(columns)}) = (${given(columns, [values])}) where ${matching(id, versions)} returning ${shown(table)}`
      : sql`select ${shown(table)} from ${relation} where ${matching(id, versions)}`;
  try {
    return await change(db, table, id, versions, statement);
  } catch (error) {
    throw withFields(error, columns);
  }
}

export function deleteRow(
  db: CommittableDb,
  table: Table,
  id: string,
  versions: Versions,
): Promise<Versioned> {
  return change(
    db,
    table,
    id,
    versions,
    sql`delete from ${raw(table.relation)} where ${matching(id, versions)} returning id`,
  );
}
