// The statements that an app's SQL may not hold, each with what to write instead.
import type { GrantStmt } from 'libpg-query';
import { errorAt, type SqlStatement } from '../../core/apps/sql-file.ts';
import { changeOf, quoted, type Change, type Name } from './syntax.ts';

const APP_SCHEMAS = ['app', 'app_private'];
const BUILT_IN_SCHEMAS = /^(lvng|lvng_private|lvng_api|graphile_worker|auth|supabase_migrations)$/;

const OWN_TABLE =
  'Keep your columns in a table of your own, which points at ours, as with lvng_api.user_ref.';
const INSTEAD: Record<Change['kind'], string> = {
  make: 'Make it in schema app, or in app_private to keep it out of the API.',
  define: 'Make it in schema app, or in app_private to keep it out of the API.',
  alter: OWN_TABLE,
  index: OWN_TABLE,
  drop: OWN_TABLE,
  trigger: "Follow its events instead, with a job such as defineJob({ on: 'message.created', … }).",
  policy: 'Limit callers by roles and scopes instead, and write policies for your own tables.',
  grant: 'Limit callers by roles and scopes instead, and write grants for your own tables.',
};

function faultOfPlace({ kind }: Change, target: Name): string | undefined {
  const { schema } = target;
  const isNew = kind === 'make' || kind === 'define';
  if (schema === undefined) {
    // A backfill may index or drop a temporary table.
    if (!isNew && kind !== 'policy' && kind !== 'trigger' && kind !== 'grant') return undefined;
    return `Write the schema before the name: ${quoted({ ...target, schema: 'app' })}.`;
  }
  const name = target.name === '*' ? `Schema ${schema}` : quoted(target);
  if (BUILT_IN_SCHEMAS.test(schema))
    return `${name} is ${isNew ? 'in a built-in schema' : 'built in'}, and an upgrade may change it. ${INSTEAD[kind]}`;
  return isNew && !APP_SCHEMAS.includes(schema)
    ? `${name} is outside the app's schemas. ${INSTEAD[kind]}`
    : undefined;
}

function faultOfFolder(folder: string, { kind, targets }: Change): string | undefined {
  if (kind === 'policy' && folder !== 'policies')
    return `A policy belongs in policies/${targets[0]?.name}.sql, which replaces the table's rules whenever it changes.`;
  if ((kind === 'make' || kind === 'index') && folder !== 'db')
    return `The files in ${folder}/ run again whenever they change. Move this statement to a new file in db/.`;
  if ((kind === 'define' || kind === 'trigger') && folder === 'policies')
    return 'Move this statement to a file in functions/.';
  return undefined;
}

/** Postgres takes it without a word, and the table's own grant goes on showing the column. */
const revokesColumns = ({ is_grant, privileges = [] }: GrantStmt): boolean =>
  !is_grant && privileges.some((each) => 'AccessPriv' in each && each.AccessPriv.cols);

/** Where Supabase's sign-in shares the database, Postgres takes these without a word, and they match nobody. */
function faultOfSupabaseHabit({ node, text }: SqlStatement): string | undefined {
  const [call] = /\bauth\.(uid|jwt|role|email)\(\)/i.exec(text.replace(/--.*/g, '')) ?? [];
  if (call)
    return `${call} knows nothing of this server's callers. Use lvng_api.user_id(), lvng_api.role() or lvng_api.is_admin().`;
  const roles =
    ('CreatePolicyStmt' in node && node.CreatePolicyStmt.roles) ||
    ('GrantStmt' in node && node.GrantStmt.is_grant && node.GrantStmt.grantees) ||
    [];
  const role = roles
    .map((each) => ('RoleSpec' in each ? each.RoleSpec.rolename : undefined))
    .find((name) => name === 'authenticated' || name === 'anon' || name === 'service_role');
  return role && `Requests run as the role lvng_request, and never as ${role}. Name that role.`;
}

function faultOf({ node, source }: SqlStatement): string | undefined {
  if ('GrantStmt' in node && revokesColumns(node.GrantStmt))
    return "Revoking a column has no effect. In the table's policy file, grant the columns that stay: grant select (…) on app.… to lvng_request;";
  if ('CreatePolicyStmt' in node && node.CreatePolicyStmt.policy_name?.startsWith('lvng: '))
    return 'Only the server\'s policies have names that begin with "lvng: ". Choose another name.';
  if ('IndexStmt' in node && node.IndexStmt.concurrent)
    return 'A migration is one transaction, so an index cannot be built concurrently. Remove that word.';
  if ('CreateSchemaStmt' in node && !node.CreateSchemaStmt.if_not_exists)
    return 'An app has the schemas app and app_private, which exist already. Remove this statement.';
  if (
    'VariableSetStmt' in node &&
    /^(role|session_authorization)$/.test(node.VariableSetStmt.name ?? '')
  )
    return "A migration runs as the database's owner. Remove this statement.";
  const change = changeOf(node);
  if (!change) return undefined;
  const misplaced = change.targets.map((target) => faultOfPlace(change, target)).find(Boolean);
  return misplaced ?? faultOfFolder(source.file.slice(0, source.file.indexOf('/')), change);
}

export function requireAllowed(statement: SqlStatement): void {
  const fault = faultOf(statement) ?? faultOfSupabaseHabit(statement);
  if (fault) throw errorAt(statement, fault);
}
