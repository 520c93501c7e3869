-- The policies and grants of an app's table. Ours are named "lvng: …". Those that keep customers,
-- workspaces and scopes apart are restrictive, so no policy of the team's reaches past them.

create or replace function lvng_private.is_our_policy(name name) returns boolean
language sql immutable parallel safe
return starts_with(name, 'lvng: ');

-- The feature whose scopes the table takes.
create or replace function lvng_private.scope_of(p_table lvng_private.app_tables) returns text
language sql stable parallel safe
return coalesce((p_table).settings ->> 'name', (p_table).relation::text);

create or replace function lvng_private.has_workspace(p_table regclass) returns boolean
language sql stable set search_path = '' as $$
  select exists (
    select from pg_catalog.pg_attribute a
    where a.attrelid = p_table and a.attname = 'workspace_id' and a.atttypid = 'lvng_api.workspace_ref'::regtype
  )
$$;

create or replace function lvng_private.wanted_policies(p_table lvng_private.app_tables) returns table (name text, definition text)
language plpgsql stable set search_path = '' as $$
declare
  -- A table in app_private has no routes, and so no scopes.
  v_is_exposed boolean := (select c.relnamespace = 'app'::regnamespace from pg_class c where c.oid = p_table.relation);
  v_may_write text := case when p_table.is_shared then 'false'
    when v_is_exposed then format('(select lvng_private.may(%L, ''write''))', lvng_private.scope_of(p_table)) end;
  v_has_rules boolean := exists (
    select from pg_policy p where p.polrelid = p_table.relation and p.polpermissive and not lvng_private.is_our_policy(p.polname)
  );
begin
  return query select 'lvng: ' || title, format('as %s for %s to lvng_request %s (%s)', kind, verb, clause, condition)
  from (values
    ('own customer', 'restrictive', 'all', 'using', case when p_table.is_shared
      then '(select lvng_private.customer_id()) is not null' else 'customer_id = (select lvng_private.customer_id())' end),
    ('own workspace', 'restrictive', 'all', 'using', case
      when lvng_private.has_workspace(p_table.relation)
        then '(select lvng_private.workspace_id() is null) or workspace_id = (select lvng_private.workspace_id())'
      when v_is_exposed and not p_table.is_shared then '(select lvng_private.workspace_id() is null)' end),
    ('scope to read', 'restrictive', 'select', 'using',
      case when v_is_exposed and not p_table.is_shared then format('(select lvng_private.may_see(%L))', lvng_private.scope_of(p_table)) end),
    ('scope to insert', 'restrictive', 'insert', 'with check', v_may_write),
    ('scope to update', 'restrictive', 'update', 'using', v_may_write),
    ('scope to delete', 'restrictive', 'delete', 'using', v_may_write),
    ('everyone', 'permissive', 'all', 'using', case when not v_has_rules then 'true' end),
    ('the app', 'permissive', 'all', 'using',
      case when v_has_rules and not p_table.is_shared then 'customer_id = (select lvng_private.app_customer_id())' end)
  ) policies (title, kind, verb, clause, condition)
  where condition is not null;
end $$;

-- A policy's comment holds the text that made it, so a table whose policies are right is not locked.
create or replace function lvng_private.settle_policies(p_table lvng_private.app_tables) returns void
language plpgsql set search_path = '' as $$
declare
  v_policy record;
begin
  for v_policy in
    select coalesce(wanted.name, made.polname) as name, wanted.definition, made.oid is not null as is_made
    from lvng_private.wanted_policies(p_table) wanted
    full join (select * from pg_policy p where p.polrelid = p_table.relation and lvng_private.is_our_policy(p.polname)) made
      on made.polname::text = wanted.name collate "C"
    where wanted.definition is distinct from obj_description(made.oid, 'pg_policy')
  loop
    if v_policy.is_made then
      execute format('drop policy %I on %s', v_policy.name, p_table.relation);
    end if;
    if v_policy.definition is not null then
      execute format('create policy %1$I on %2$s %3$s; comment on policy %1$I on %2$s is %3$L', v_policy.name, p_table.relation, v_policy.definition);
    end if;
  end loop;

  -- The app passes the team's restrictive policies too, which no permissive policy can bring about.
  for v_policy in
    select p.polname, pg_get_expr(p.polqual, p.polrelid) as qual, pg_get_expr(p.polwithcheck, p.polrelid) as with_check
    from pg_policy p
    where p.polrelid = p_table.relation and not p.polpermissive and not lvng_private.is_our_policy(p.polname)
      and pg_get_expr(coalesce(p.polqual, p.polwithcheck), p.polrelid) not like '%lvng_private.app_customer_id()%'
  loop
    execute format('alter policy %I on %s %s %s', v_policy.polname, p_table.relation,
      'using ((select lvng_private.app_customer_id() is not null) or ' || v_policy.qual || ')',
      'with check ((select lvng_private.app_customer_id() is not null) or ' || v_policy.with_check || ')');
  end loop;
end $$;

-- Pages, relations and ETags rest on the server's own columns, so no grant can hide them.
create or replace function lvng_private.grant_own_columns(p_table regclass) returns void
language plpgsql set search_path = '' as $$
begin
  if exists (
    select from unnest('{id,customer_id,created_at,updated_at}'::text[]) name where not has_column_privilege('lvng_request', p_table, name, 'select')
  ) and has_any_column_privilege('lvng_request', p_table, 'select, insert, update') then
    execute format('grant select (id, customer_id, created_at, updated_at) on %s to lvng_request', p_table);
  end if;
end $$;

-- Drops a table's own policies and its grants, before its policy file is applied or once that is gone.
-- Apps' migrations call this function, so its name and its arguments never change.
create or replace function lvng_private.reset_rules(p_table text, p_with_default_grants boolean) returns void
language plpgsql set search_path = '' as $$
declare
  v_table regclass := to_regclass(p_table);
  v_policy name;
begin
  if v_table is null then
    return;
  end if;
  for v_policy in select p.polname from pg_policy p where p.polrelid = v_table and not lvng_private.is_our_policy(p.polname) loop
    execute format('drop policy %I on %s', v_policy, v_table);
  end loop;
  execute format('revoke all on %s from lvng_request, public', v_table);
  if not p_with_default_grants then
    return;
  elsif exists (select from lvng_private.app_tables t where t.relation = v_table and not t.is_shared) then
    execute format('grant select, insert, update, delete on %s to lvng_request', v_table);
  elsif (select c.relnamespace = 'app'::regnamespace from pg_class c where c.oid = v_table) then
    execute format('grant select on %s to lvng_request', v_table);
  end if;
end $$;
