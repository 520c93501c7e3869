-- Arguments: how many rows a customer may have, and what they are called.
create or replace function lvng_private.admit_up_to() returns trigger
language plpgsql set search_path = '' as $$
declare
  v_count bigint;
begin
  perform pg_advisory_xact_lock(hashtextextended(tg_table_name || new.customer_id, 0));
  execute format('select count(*) from %s where customer_id = $1', tg_relid::regclass) into v_count using new.customer_id;
  if v_count >= tg_argv[0]::integer then
    perform lvng_private.refuse(409, format('A customer has at most %s %s: delete one first', tg_argv[0], tg_argv[1]));
  end if;
  return new;
end $$;

create or replace trigger admit before insert on lvng.action_policies
for each row execute function lvng_private.admit_up_to('200', 'action policies');

create or replace trigger touch before update on lvng.action_policies
for each row execute function lvng_private.touch();

create or replace trigger audit_insert after insert on lvng.action_policies
for each row execute function lvng_private.audit('action_policy.created', 'id', 'name', 'action', 'when', 'decision', 'enabled');

create or replace trigger audit_update after update on lvng.action_policies
for each row execute function lvng_private.audit('action_policy.updated', 'id', 'name', 'action', 'when', 'decision', 'enabled');

create or replace trigger audit_delete after delete on lvng.action_policies
for each row execute function lvng_private.audit('action_policy.deleted', 'id', 'name', 'action', 'when', 'decision');

create or replace trigger admit before insert on lvng.tools
for each row execute function lvng_private.admit_up_to('200', 'tools');

create or replace trigger touch before update on lvng.tools
for each row execute function lvng_private.touch();

create or replace trigger audit_insert after insert on lvng.tools
for each row execute function lvng_private.audit('tool.created', 'id', 'name', 'method', '~url');

create or replace trigger audit_update after update on lvng.tools
for each row execute function lvng_private.audit(
  'tool.updated', 'id', 'name', 'method', 'risk_level', 'confirmation_required',
  '~url', '~params', '~body', '~parameters', '~description'
);

create or replace trigger audit_credentials after update on lvng_private.tool_credentials
for each row when (lvng_private.user_id() is not null) execute function lvng_private.audit('tool.updated', 'id', '~credentials');

create or replace trigger audit_delete after delete on lvng.tools
for each row execute function lvng_private.audit('tool.deleted', 'id', 'name', 'method', '~url');

create or replace function lvng_private.store_tool_credentials(p_id uuid, p_credentials bytea) returns void
language sql security definer set search_path = '' as $$
  insert into lvng_private.tool_credentials (id, customer_id, credentials)
  select t.id, t.customer_id, p_credentials from lvng.tools t
  where t.id = p_id and t.customer_id = lvng_private.customer_id() and lvng_private.may_administer()
  on conflict (id) do update set credentials = excluded.credentials
$$;

create or replace function lvng_private.credentials_of_tool(p_id uuid) returns bytea
language sql stable security definer set search_path = '' as $$
  select c.credentials from lvng_private.tool_credentials c
  where c.id = p_id and c.customer_id = lvng_private.customer_id() and lvng_private.may('actions', 'execute')
$$;

-- Policies bind every caller, also those who may not list them.
create or replace function lvng_private.policies_in_force() returns setof lvng.action_policies
language plpgsql stable security definer set search_path = '' as $$
begin
  perform lvng_private.require_may_act();
  return query
    select * from lvng.action_policies p where p.customer_id = lvng_private.customer_id() and p.enabled
    order by p.created_at, p.id;
end $$;

grant execute on function
  lvng_private.store_tool_credentials, lvng_private.credentials_of_tool, lvng_private.policies_in_force
to lvng_request;
