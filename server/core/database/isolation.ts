// What must hold for Postgres to keep tenants apart. It reads only the catalog, so every start can ask.
import type pg from 'pg';
import { StartupError } from '../startup-error.ts';
import { asOwner } from './owner.ts';

export interface Problem {
  problem: string;
  fix: string;
}

const ROLE_PROBLEMS = `
  select problem, fix from (select) always left join pg_roles r on rolname = 'lvng_request', lateral (values
    (r.oid is null, 'The role lvng_request does not exist.',
      'CREATE ROLE lvng_request NOLOGIN; then restore its grants from a backup.'),
    (rolsuper or rolbypassrls, 'Requests would bypass row-level security.',
      'As a superuser, run: ALTER ROLE lvng_request NOSUPERUSER NOBYPASSRLS;'),
    (not pg_has_role(r.oid, case when current_setting('server_version_num')::int >= 160000 then 'set' else 'member' end),
      'Requests cannot take the role lvng_request.', format('GRANT lvng_request TO %I;', current_user))
  ) checks (failed, problem, fix)
  where failed`;

/** Every table and view of our schemas on which requests have any right, whoever made it. */
export const EXPOSED_RELATIONS = `
  select c.*, format('%s.%I', relnamespace::regnamespace, relname) as name,
    exists (select from pg_attribute where attrelid = c.oid and attname = 'customer_id') as has_tenant
  from pg_class c join pg_roles r on rolname = 'lvng_request'
  where relnamespace::regnamespace::text in ('lvng', 'lvng_private') and relkind in ('r', 'p', 'v', 'm', 'f')
    and (has_any_column_privilege(r.oid, c.oid, 'select, insert, update') or has_table_privilege(r.oid, c.oid, 'delete, truncate'))`;

const TABLE_PROBLEMS = `
  with exposed as (${EXPOSED_RELATIONS})
  select format(problem, name) as problem, format(fix, name) as fix from exposed c, lateral (values
    (relkind in ('r', 'p') and not relrowsecurity, 'Row-level security is off on %s.',
      'ALTER TABLE %s ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY;'),
    (relrowsecurity and not relforcerowsecurity, 'Row-level security is not forced on %s.',
      'ALTER TABLE %s FORCE ROW LEVEL SECURITY;'),
    (relkind = 'v' and coalesce(reloptions::text, '') !~* 'security_invoker=(t|on|y|1)',
      'The view %s reads as its owner, past the policies.', 'ALTER VIEW %s SET (security_invoker = true);'),
    (relkind in ('m', 'f'), '%s can have no policies, and requests reach it.', 'REVOKE ALL ON %s FROM lvng_request, PUBLIC;'),
    (relnamespace::regnamespace::text = 'lvng_private', 'Requests reach the private table %s.',
      'REVOKE ALL ON %s FROM lvng_request, PUBLIC;'),
    (relkind in ('r', 'p') and has_table_privilege('lvng_request', c.oid, 'truncate'),
      'Requests may truncate %s, which no policy limits.', 'REVOKE TRUNCATE ON %s FROM lvng_request, PUBLIC;')
  ) checks (failed, problem, fix)
  where failed
  union all
  select format('The policy %I opens %s to every customer.', polname, name), format('DROP POLICY %I ON %s;', polname, name)
  from exposed c join pg_policy p on polrelid = c.oid
  where (has_tenant or name = 'lvng.customers') and polpermissive
    and 'true' in (pg_get_expr(polqual, polrelid), pg_get_expr(polwithcheck, polrelid))
    and exists (select from unnest(polroles) role where role = 0 or pg_has_role('lvng_request', role, 'usage'))
    and not exists (select from pg_policy narrower where narrower.polrelid = c.oid and not narrower.polpermissive)
  order by 1`;

export async function roleProblems(client: pg.Client): Promise<Problem[]> {
  return (await client.query<Problem>(ROLE_PROBLEMS)).rows;
}

/** Ask only when the role has no problem: a superuser has every right on every table. */
export async function tableProblems(client: pg.Client): Promise<Problem[]> {
  return (await client.query<Problem>(TABLE_PROBLEMS)).rows;
}

export function requireIsolation(databaseUrl: string): Promise<void> {
  return asOwner(databaseUrl, async (client) => {
    const ofRole = await roleProblems(client);
    const problems = ofRole.length > 0 ? ofRole : await tableProblems(client);
    if (problems.length === 0) return;
    const lines = problems.map(({ problem, fix }) => `${problem} ${fix}`);
    throw new StartupError(['Customers would not be kept apart.', ...lines].join('\n'));
  });
}
