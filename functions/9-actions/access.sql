-- Running an action must find it, and drafting or saving a workflow must learn which of its actions exist.
create or replace function lvng_private.may_see_catalog() returns boolean
language sql stable parallel safe
return lvng_private.may_see('actions') or (
  current_setting('transaction_read_only') = 'off'
  and (lvng_private.may('actions', 'execute') or lvng_private.may('workflows', 'write') or lvng_private.may('workflows', 'execute'))
);

create or replace function lvng_private.require_may_act() returns void
language plpgsql set search_path = '' as $$
begin
  if not lvng_private.may('actions', 'execute') then
    perform lvng_private.refuse_scope('actions:execute', 'this runs an action');
  end if;
end $$;

-- `execute` needs no `write`: once an action is allowed, it does what its caller's role may, as a
-- job does. This lasts until the transaction ends.
create or replace function lvng_private.act_by_role() returns void
language plpgsql set search_path = '' as $$
begin
  perform lvng_private.require_may_act();
  perform lvng_private.widen_scopes(lvng_private.scopes() || '{read,write}');
end $$;

-- The workspace that was named, else the caller's own. It needs no scope on workspaces.
create or replace function lvng_private.workspace_for_actions(p_workspace_id uuid) returns uuid
language plpgsql security definer set search_path = '' as $$
declare
  v_id uuid;
begin
  select w.id into v_id from lvng.workspaces w
  where w.id = coalesce(p_workspace_id, lvng_private.home_workspace_id()) and w.customer_id = lvng_private.customer_id()
    and lvng_private.is_in_reach(w.id, null) and lvng_private.may_see_catalog();
  if not found then
    perform lvng_private.refuse(404, 'Workspace not found', 'workspace_id');
  end if;
  return v_id;
end $$;

-- The same, for what acts or spends there.
create or replace function lvng_private.workspace_for_work(p_workspace_id uuid) returns uuid
language plpgsql set search_path = '' as $$
declare
  v_id uuid := lvng_private.workspace_for_actions(p_workspace_id);
begin
  if not lvng_private.is_workspace_enabled(v_id) then
    perform lvng_private.refuse(409, 'Nothing runs in a disabled workspace');
  end if;
  return v_id;
end $$;

grant execute on function
  lvng_private.require_may_act, lvng_private.may_see_catalog, lvng_private.act_by_role, lvng_private.workspace_for_actions, lvng_private.workspace_for_work
to lvng_request;
