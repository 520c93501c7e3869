-- Talking must find the agent and its session, so inside a change `execute` sees too.
create or replace function lvng_private.may_see_agents() returns boolean
language sql stable parallel safe
return lvng_private.may_see('agents')
  or (current_setting('transaction_read_only') = 'off' and lvng_private.may('agents', 'execute'));

create or replace function lvng_private.require_may_talk() returns void
language plpgsql set search_path = '' as $$
begin
  if not lvng_private.may('agents', 'execute') then
    perform lvng_private.refuse_scope('agents:execute', 'this starts an agent');
  end if;
end $$;

-- Scopes are checked when a turn starts. From then on it does what its caller's role may in its
-- caller's workspace, as a job does. This lasts until the transaction ends.
create or replace function lvng_private.act_as_turn() returns void
language plpgsql set search_path = '' as $$
begin
  perform lvng_private.require_may_talk();
  perform lvng_private.widen_scopes('{admin}'), set_config('lvng.agent_ids', '', true),
    set_config('lvng.job_origin', (coalesce(lvng_private.job_origin(), '{}') || '{"is_agent": true}')::text, true);
end $$;

-- Saving an agent must learn which of the things that it names exist. This lasts until the transaction ends.
create or replace function lvng_private.read_for_warnings() returns void
language sql set search_path = '' as $$
  select set_config('lvng.scopes', (lvng_private.scopes() || '{read}')::text, true) where lvng_private.may('agents', 'write')
$$;

-- The policy of agents, for the definer functions. With no agent, the workspace is that of a plain chat.
create or replace function lvng_private.reaches_agent(p_agent_id uuid, p_workspace_id uuid) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  if p_agent_id is null then
    return lvng_private.agent_ids() is null and lvng_private.is_in_reach(p_workspace_id, null);
  end if;
  return exists (
    select from lvng.agents a
    where a.id = p_agent_id and a.customer_id = lvng_private.customer_id() and lvng_private.is_in_reach(a.workspace_id, null)
      and coalesce(a.id = any (lvng_private.agent_ids()), true)
  );
end $$;

-- For the definer functions that act on a session: its locked row, or 404. With `p_as_admin` it is
-- one that was handed over, and otherwise the caller's own.
create or replace function lvng_private.lock_session(p_id uuid, p_verb text, p_as_admin boolean default false)
returns lvng.agent_sessions
language plpgsql set search_path = '' as $$
declare
  v_session lvng.agent_sessions;
begin
  select * into v_session from lvng.agent_sessions s
  where s.id = p_id and s.customer_id = lvng_private.customer_id() and lvng_private.may('agents', p_verb)
    and (s.user_id = lvng_private.user_id() or (p_as_admin and s.escalation_reason is not null))
    and (not p_as_admin or lvng_private.may_take_over())
    and lvng_private.reaches_agent(s.agent_id, s.workspace_id)
  for no key update;
  if not found then
    perform lvng_private.refuse(404, 'Session not found');
  end if;
  return v_session;
end $$;

create or replace function lvng_private.may_take_over() returns boolean
language sql stable parallel safe
return lvng_private.is_admin() and lvng_private.agent_ids() is null;

-- Only new entries are checked, so a key can be changed after one of its agents was deleted.
create or replace function lvng_private.check_allowed_agents() returns trigger
language plpgsql set search_path = '' as $$
begin
  if exists (
    select unnest(new.allowed_agent_ids) except select unnest(old.allowed_agent_ids) except select a.id from lvng.agents a
  ) then
    perform lvng_private.refuse(404, 'allowed_agent_ids names nothing that you can see', 'allowed_agent_ids');
  end if;
  return new;
end $$;

create or replace trigger check_allowed_agents before insert or update of allowed_agent_ids on lvng.api_keys
for each row when (new.allowed_agent_ids <> '{}') execute function lvng_private.check_allowed_agents();

grant execute on function
  lvng_private.require_may_talk, lvng_private.may_see_agents, lvng_private.act_as_turn, lvng_private.read_for_warnings, lvng_private.may_take_over
to lvng_request;
