// What takes too long, or is too uncertain, for a start to refuse on.
import { randomUUID } from 'node:crypto';
import pg from 'pg';
import { EXPOSED_RELATIONS, type Problem } from '../../core/database/isolation.ts';
import { failure, warning, type Finding } from './finding.ts';

const MISSING_GRANTS = `
  select format('Requests cannot use the schema %I.', nspname) as problem,
    format('GRANT USAGE ON SCHEMA %I TO lvng_request;', nspname) as fix
  from pg_namespace where nspname in ('lvng', 'lvng_private') and not has_schema_privilege('lvng_request', oid, 'usage')
  union
  select format('%s has a policy for %s, and requests lack that grant.', polrelid::regclass, verb),
    format('GRANT %s%s ON %s TO lvng_request; or drop the policy.',
      verb, case when verb in ('INSERT', 'UPDATE') then ' (its columns)' end, polrelid::regclass)
  from pg_policy
  join (values ('r', 'SELECT'), ('*', 'SELECT'), ('a', 'INSERT'), ('w', 'UPDATE'), ('d', 'DELETE')) verbs (command, verb)
    on command = polcmd::text
  where polpermissive and 'lvng_request'::regrole = any (polroles) and not case verb
    when 'DELETE' then has_table_privilege('lvng_request', polrelid, verb)
    else has_any_column_privilege('lvng_request', polrelid, verb) end
  order by 1`;

const DOUBTS = `
  with exposed as (${EXPOSED_RELATIONS})
  select format('The policy %I on %s does not mention customer_id.', polname, name) as problem,
    'Add to it: customer_id = (select lvng_private.customer_id())' as fix
  from exposed c join pg_policy on polrelid = c.oid
  where has_tenant and polpermissive and polroles && array[0, 'lvng_request'::regrole]::oid[]
    and pg_get_expr(coalesce(polqual, polwithcheck), polrelid) !~ 'customer_id'
  union all
  select format('%s is granted to PUBLIC.', name), format('REVOKE ALL ON %s FROM PUBLIC;', name)
  from exposed where exists (select from aclexplode(relacl) where grantee = 0)
  union all
  select format('GraphQL exposes %s, which runs as its owner, past the policies.', oid::regprocedure),
    format('ALTER FUNCTION %s SECURITY INVOKER; unless it checks the customer itself.', oid::regprocedure)
  from pg_proc where pronamespace = 'lvng'::regnamespace and prosecdef and has_function_privilege('lvng_request', oid, 'execute')
  order by 1`;

export async function checkGrants(client: pg.Client): Promise<Finding[]> {
  const missing = await client.query<Problem>(MISSING_GRANTS);
  const doubts = await client.query<Problem>(DOUBTS);
  return [...missing.rows.map(failure), ...doubts.rows.map(warning)];
}

async function readAsStranger(client: pg.Client, table: string): Promise<Finding[]> {
  const stranger = randomUUID();
  try {
    await client.query(`
      begin read only; set local role lvng_request; set local statement_timeout = '10s';
      set local lvng.customer_id = '${stranger}'; set local lvng.user_id = '${stranger}';
      set local lvng.role = 'owner'; set local lvng.scopes = '{admin}'; set local lvng.is_session = 'true'`);
    const { rows } = await client.query(`select from ${table} limit 1`);
    return rows.map(() =>
      failure({
        problem: `The owner of another customer can read rows of ${table}.`,
        fix: 'Each of its policies needs: customer_id = (select lvng_private.customer_id())',
      }),
    );
  } catch (error) {
    if (!(error instanceof pg.DatabaseError)) throw error;
    return [
      warning({
        problem: `${table} could not be read as a request (${error.message}).`,
        fix: 'Check its policies, and that an index starts with customer_id.',
      }),
    ];
  } finally {
    await client.query('rollback');
  }
}

/** Reads each tenant table as the owner of a customer that does not exist, who must see nothing. */
export async function checkReads(client: pg.Client): Promise<Finding[]> {
  const { rows } = await client.query<{ name: string }>(`
    select name from (${EXPOSED_RELATIONS}) c
    where (has_tenant or name = 'lvng.customers') and has_any_column_privilege('lvng_request', oid, 'select') order by 1`);
  const findings: Finding[] = [];
  for (const { name } of rows) findings.push(...(await readAsStranger(client, name)));
  return findings;
}
