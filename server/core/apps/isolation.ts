// What must hold of an app's schemas for Postgres to keep tenants apart. It reads only the catalog.
import type pg from 'pg';
import type { Problem } from '../database/isolation.ts';

export interface AppProblem extends Problem {
  /** The table, view or function, with its schema. */
  name: string;
}

const PROBLEMS = `
  with relations as (
    select c.*, format('%s.%I', relnamespace::regnamespace, relname) as name, t.relation is not null as is_adopted, t.is_shared,
      relnamespace::regnamespace::text = 'app' as is_exposed,
      has_any_column_privilege('lvng_request', c.oid, 'select, insert, update')
        or has_table_privilege('lvng_request', c.oid, 'delete, truncate') as is_reached
    from pg_class c left join lvng_private.app_tables t on t.relation = c.oid
    where relnamespace::regnamespace::text in ('app', 'app_private') and relkind in ('r', 'p', 'v', 'm', 'f')
  )
  select name, format(problem, name) as problem, format(fix, name, quote_literal(name)) as fix from relations c, lateral (values
    (relkind in ('r', 'p') and is_exposed and not is_adopted, '%s is neither a tenant table nor a shared table.',
      'After it, add: select lvng_api.tenant_table(%2$s); or lvng_api.shared_table for rows that every customer reads.'),
    (relkind in ('r', 'p') and not is_exposed and not is_adopted and is_reached, 'Requests reach %s, whose rows belong to no customer.',
      'Remove the grant, or add: select lvng_api.tenant_table(%2$s);'),
    (is_adopted and not (relrowsecurity and relforcerowsecurity), 'Row-level security is not forced on %s.',
      'alter table %s enable row level security, force row level security;'),
    (is_adopted and exists (
      select from lvng_private.app_tables t, lvng_private.wanted_policies(t) wanted
      left join pg_policy p on p.polrelid = c.oid and p.polname::text = wanted.name collate "C"
      where t.relation = c.oid and wanted.definition like 'as restrictive%' and (
        p.polroles is distinct from array['lvng_request'::regrole]::oid[] or p.polpermissive
        or (wanted.name = 'lvng: own customer' and not is_shared and (p.polwithcheck is not null
          or pg_get_expr(p.polqual, c.oid) <> '(customer_id = ( SELECT lvng_private.customer_id() AS customer_id))'))
      )), 'A policy of the server''s on %s is missing or was changed.',
      'Drop each changed policy whose name begins with "lvng: ", then run as the owner: select lvng_private.settle_app();'),
    (is_shared and exists (select from pg_attribute where attrelid = c.oid and attname = 'customer_id'),
      '%s has a customer_id, and every customer reads a shared table.', 'Call lvng_api.tenant_table(%2$s) instead.'),
    (is_shared and exists (
      select from pg_constraint k where conrelid = c.oid and contype = 'f' and lvng_private.column_number(confrelid, 'customer_id') is not null
    ), 'The shared table %s refers to rows of one customer.', 'Call lvng_api.tenant_table(%2$s) instead, or remove the reference.'),
    (relkind = 'v' and (is_exposed or is_reached) and coalesce(reloptions::text, '') !~* 'security_invoker=(t|on|y|1)',
      'The view %s reads as its owner, past the policies.', 'Write: create view %s with (security_invoker) as …'),
    (relkind in ('m', 'f') and (is_exposed or is_reached), '%s can have no policies.',
      'Keep it in schema app_private with no grant, or use a view or a tenant table.'),
    (relkind in ('r', 'p') and has_table_privilege('lvng_request', c.oid, 'truncate'), 'Requests may truncate %s, which no policy limits.',
      'Name what requests need, and not "all": grant select, insert, update, delete on %s to lvng_request;'),
    (is_reached and exists (select from pg_rewrite r where ev_class = c.oid and ev_type <> '1'),
      '%s has a rewrite rule, which runs as its owner, past the policies.', 'Use a trigger instead.')
  ) checks (failed, problem, fix)
  where failed
  union all
  select name, format('Requests can call %s, which runs as its owner, past the policies.', name),
    format('Remove "security definer". If the function checks the customer itself, add to defineApp: allowDefiner: [%L]', name)
  from pg_proc p, format('%s.%I', pronamespace::regnamespace, proname) name
  where pronamespace::regnamespace::text in ('app', 'app_private') and prosecdef and prorettype <> 'trigger'::regtype
    and has_function_privilege('lvng_request', p.oid, 'execute') and name <> all ($1) and proname <> all ($1)
  order by 1, 2`;

/** `allowDefiner` names the definer functions that the app vouches for. */
export async function appProblems(
  client: pg.Client,
  allowDefiner: readonly string[],
): Promise<AppProblem[]> {
  return (await client.query<AppProblem>(PROBLEMS, [allowDefiner])).rows;
}
