// The second ledger: which of an app's migrations a database has had.
import pg from 'pg';
import { StartupError } from '../startup-error.ts';
import { checksumOf, sectionsOf, type AppMigration } from './migration-file.ts';
import { errorAt, statementsOf, type SqlFile, type SqlStatement } from './sql-file.ts';

const SCHEMAS = `
  create schema if not exists app;
  create schema if not exists app_private;
  grant usage on schema app, app_private to lvng_request`;

/** What to do about the failures that an app's SQL meets most, by their SQLSTATE. */
const FIXES: Partial<Record<string, string>> = {
  '42830':
    'The unique keys of a tenant table begin with customer_id. Refer to its id, or add the key after both calls of tenant_table, as: foreign key (customer_id, …) references app.… (customer_id, …). For a user or a workspace, use the type lvng_api.user_ref or lvng_api.workspace_ref.',
  '42P10':
    'The unique keys of a tenant table begin with customer_id: write on conflict (customer_id, …).',
  '42P01':
    'Write the schema before a name, as in app.tickets. Files run in the order of their names.',
  '42883':
    'The files in functions/ run after those in db/. Make a function that a table needs in db/, before the table.',
  '55P04':
    'Run lvng generate after the file that adds the value, and use the value in a later file.',
};

/** In the order in which they were applied. */
export async function appliedAppMigrations(client: pg.Client): Promise<AppMigration[]> {
  const ledger = await client.query(
    "select where to_regclass('lvng_private.app_migrations') is not null",
  );
  if (ledger.rows.length === 0) return [];
  const { rows } = await client.query<AppMigration>(
    'select title, sql, is_draft as "isDraft" from lvng_private.app_migrations order by applied_at, title',
  );
  return rows;
}

/** Without its app, a server would leave the app's jobs undone and its routes unanswered. */
export function appIsMissing(holder: string): StartupError {
  return new StartupError(
    `${holder} holds an app, and there is no lvng.config.ts here. Run this in the app's folder, or name that folder with --app.`,
  );
}

export async function requireNoApp(client: pg.Client): Promise<void> {
  if ((await appliedAppMigrations(client)).length > 0) throw appIsMissing('The database');
}

export interface LedgerState {
  pending: AppMigration[];
  edited: AppMigration[];
  /** Applied, and in no file: a newer version of the app has run here. */
  unknown: AppMigration[];
  drafts: AppMigration[];
}

export function compareLedger(
  applied: readonly AppMigration[],
  files: readonly AppMigration[],
): LedgerState {
  const checksums = new Map(applied.map((each) => [each.title, checksumOf(each)]));
  const titles = new Set(files.map(({ title }) => title));
  return {
    pending: files.filter(({ title }) => !checksums.has(title)),
    edited: files.filter(
      (each) => ![undefined, checksumOf(each)].includes(checksums.get(each.title)),
    ),
    unknown: applied.filter(({ title, isDraft }) => !isDraft && !titles.has(title)),
    drafts: applied.filter(({ isDraft }) => isDraft),
  };
}

function explain({ message, detail, hint, code = '' }: pg.DatabaseError): string {
  const isForeignRole = code === '42704' && message.startsWith('role');
  const fix = isForeignRole ? 'Requests run as the role lvng_request.' : (FIXES[code] ?? hint);
  // The detail of a broken constraint quotes a customer's row.
  const parts = [`${message}.`, code.startsWith('23') ? undefined : detail, fix];
  return parts.filter(Boolean).join(' ');
}

/** Files in functions/ run again whenever they change, and an extension outlives the app's schemas. */
function repeatable({ node, text, source }: SqlStatement): string {
  if ('CreateExtensionStmt' in node)
    return text.replace(/^create\s+extension(?!\s+if\s)/i, '$& if not exists');
  const isReplaceable = 'CreateFunctionStmt' in node || 'ViewStmt' in node;
  if (!isReplaceable || !source.file.startsWith('functions/')) return text;
  return text.replace(/^create(?!\s+or\s)/i, '$& or replace');
}

async function runStatement(client: pg.Client, statement: SqlStatement): Promise<void> {
  if ('TransactionStmt' in statement.node)
    throw errorAt(statement, 'A migration is one transaction already. Remove this statement.');
  const text = repeatable(statement);
  await client.query(text).catch((error: unknown) => {
    if (!(error instanceof pg.DatabaseError)) throw error;
    const position = Math.max(
      Number(error.position ?? 1) - (text.length - statement.text.length),
      1,
    );
    throw Object.assign(errorAt(statement, explain(error), position), { cause: error });
  });
}

/** Runs an app's SQL in the caller's transaction, then gives its tables their keys, indexes and policies. */
export async function runAppSql(client: pg.Client, sources: readonly SqlFile[]): Promise<void> {
  await client.query(SCHEMAS);
  for (const source of sources)
    for (const statement of await statementsOf(source)) await runStatement(client, statement);
  await client
    .query('reset search_path; select lvng_private.settle_app()')
    .catch((cause: unknown) => {
      if (!(cause instanceof pg.DatabaseError)) throw cause;
      throw new StartupError(`db/: the keys could not be given customer_id: ${explain(cause)}`, {
        cause,
      });
    });
}

export async function recordAppMigration(
  client: pg.Client,
  migration: AppMigration,
): Promise<void> {
  await client.query(
    'insert into lvng_private.app_migrations (title, checksum, sql, is_draft) values ($1, $2, $3, $4)',
    [migration.title, checksumOf(migration), migration.sql, migration.isDraft ?? false],
  );
}

/** `lvng start` and `lvng migrate` leave this mark, so that `lvng dev` knows a database that may hold real rows. */
export async function markDeployed(client: pg.Client): Promise<void> {
  await client.query(
    'update lvng_private.app_migrations set is_deployed = true where not is_deployed',
  );
}

export async function isDeployed(client: pg.Client): Promise<boolean> {
  const { rows } = await client.query('select from lvng_private.app_migrations where is_deployed');
  return rows.length > 0;
}

/** Runs and records it, in the caller's transaction. */
export async function applyAppMigration(client: pg.Client, migration: AppMigration): Promise<void> {
  await runAppSql(client, sectionsOf(migration)).catch((error: unknown) => {
    if (!(error instanceof StartupError)) throw error;
    throw new StartupError(
      `The app's migration ${migration.title} failed and changed nothing. ${error.message}`,
      { cause: error },
    );
  });
  await recordAppMigration(client, migration);
}
