-- Finds or makes the row, whose id the value is then sealed to.
create or replace function lvng_private.name_secret(p_workspace_id uuid, p_workflow_id uuid, p_name text)
returns table (id uuid, is_new boolean)
language plpgsql security definer set search_path = '' as $$
declare
  v_customer_id uuid := lvng_private.customer_id();
begin
  if not (lvng_private.may_name_secrets() and lvng_private.is_in_reach(p_workspace_id, null)) then
    perform lvng_private.refuse(403, 'Only an admin changes secrets');
  end if;
  perform pg_advisory_xact_lock(hashtextextended('lvng.secrets' || v_customer_id, 0));

  update lvng.secrets s set updated_at = clock_timestamp()
  where s.customer_id = v_customer_id and s.workspace_id = p_workspace_id
    and s.workflow_id is not distinct from p_workflow_id and s.name = p_name
  returning s.id into id;
  is_new := not found;
  if is_new then
    if (
      select count(*) from lvng.secrets s
      where s.customer_id = v_customer_id and s.workspace_id = p_workspace_id and s.workflow_id is not distinct from p_workflow_id
    ) >= 200 then
      perform lvng_private.refuse(409, 'A workspace or a workflow has at most 200 secrets: delete one first');
    end if;
    insert into lvng.secrets as s (customer_id, workspace_id, workflow_id, name)
    values (v_customer_id, p_workspace_id, p_workflow_id, p_name) returning s.id into id;
  end if;
  return next;
end $$;

create or replace function lvng_private.store_secret_value(p_id uuid, p_value bytea) returns void
language sql security definer set search_path = '' as $$
  insert into lvng_private.secret_values (id, customer_id, value)
  select s.id, s.customer_id, p_value from lvng.secrets s
  where s.id = p_id and s.customer_id = lvng_private.customer_id()
    and lvng_private.may_name_secrets() and lvng_private.is_in_reach(s.workspace_id, null)
  on conflict (id) do update set value = excluded.value
$$;

-- The workflow's come last, and override. Values are ciphertext, and null unless the caller may act.
create or replace function lvng_private.secrets_in_reach(p_workspace_id uuid, p_workflow_id uuid)
returns table (id uuid, customer_id uuid, name text, value bytea)
language plpgsql stable security definer set search_path = '' as $$
begin
  return query
    select s.id, s.customer_id, s.name, case when lvng_private.may('actions', 'execute') then v.value::bytea end
    from lvng.secrets s join lvng_private.secret_values v on v.id = s.id
    where s.customer_id = lvng_private.customer_id()
      and s.workspace_id = coalesce(p_workspace_id, lvng_private.home_workspace_id())
      and (s.workflow_id is null or s.workflow_id = p_workflow_id)
      and lvng_private.is_in_reach(s.workspace_id, null) and lvng_private.may_see_catalog()
    order by s.workflow_id nulls first;
end $$;

-- A foreign key's cascade passes the policies, so deleting a workflow would take its secrets along.
create or replace function lvng_private.guard_secret_deletion() returns trigger
language plpgsql set search_path = '' as $$
begin
  if not lvng_private.is_admin() then
    perform lvng_private.refuse(403, format('This would delete the secret %s, which only an admin may do', old.name));
  elsif not lvng_private.may_name_secrets() then
    perform lvng_private.refuse_scope('admin', 'this would delete the secret ' || old.name);
  end if;
  return old;
end $$;

create or replace trigger guard_deletion before delete on lvng.secrets
for each row when (lvng_private.user_id() is not null and not lvng_private.is_erasing())
execute function lvng_private.guard_secret_deletion();

create or replace trigger audit_insert after insert on lvng.secrets
for each row execute function lvng_private.audit('secret.created', 'id', 'name', 'workspace_id', 'workflow_id');

create or replace trigger audit_update after update on lvng_private.secret_values
for each row when (lvng_private.user_id() is not null) execute function lvng_private.audit('secret.updated', 'id', '~value');

create or replace trigger audit_delete after delete on lvng.secrets
for each row execute function lvng_private.audit('secret.deleted', 'id', 'name', 'workspace_id', 'workflow_id');

grant execute on function lvng_private.name_secret, lvng_private.store_secret_value, lvng_private.secrets_in_reach
to lvng_request;
