-- A call that a policy held has run, or been refused, while the session was at rest.
create or replace function lvng_private.settle_held_results(p_session_id uuid) returns void
language plpgsql set search_path = '' as $$
begin
  update lvng.agent_messages m
  set status = case r.status when 'succeeded' then 'succeeded' when 'rejected' then 'rejected' else 'failed' end,
    content = case r.status
      when 'succeeded' then left(p.result::text, 32000) else coalesce(r.error, 'An admin has rejected this call.')
    end
  from lvng.action_runs r join lvng.action_payloads p on p.id = r.id
  where m.session_id = p_session_id and m.status = 'held' and r.approval_id = m.approval_id
    and r.status in ('succeeded', 'failed', 'blocked', 'rejected', 'cancelled');
end $$;

-- The turn under way, and before it as many of 1,000 messages as could fit into the context.
create or replace function lvng_private.recent_messages(p_session lvng.agent_sessions, p_max_bytes integer) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_asked_at integer;
begin
  select m.number into v_asked_at from lvng.agent_messages m
  where m.customer_id = p_session.customer_id and m.session_id = p_session.id and m.role = 'user' order by m.number desc limit 1;
  return (
    select jsonb_agg(to_jsonb(message) order by (message).number) from (
      select m as message, sum(octet_length(m.content) + coalesce(pg_column_size(m.tool_calls), 0))
        filter (where m.number < v_asked_at) over (order by m.number desc) as bytes
      from lvng.agent_messages m
      where m.customer_id = p_session.customer_id and m.session_id = p_session.id and m.number >= v_asked_at - 1000
    ) newest where coalesce(bytes, 0) <= p_max_bytes
  );
end $$;

-- Takes the session for a turn, and saves what the user said: `message`, and for a new session the
-- `earlier` ones. With no message it goes on with the session `id` where that stopped.
-- `state` is `taken`, `busy` while another turn has it, `escalated` when a person answers in the
-- agent's place, or `over` when there is nothing to go on with.
create or replace function lvng_private.begin_turn(p_turn_id uuid, p_start jsonb)
returns table (id uuid, key text, state text, messages jsonb)
language plpgsql security definer set search_path = '' as $$
declare
  v_message text := p_start ->> 'message';
  v_session lvng.agent_sessions;
begin
  v_session := case when v_message is null then lvng_private.lock_session((p_start ->> 'id')::uuid, 'execute')
    else lvng_private.open_session(
      p_start ->> 'key', (p_start ->> 'id')::uuid, (p_start ->> 'agent_id')::uuid, (p_start ->> 'end_user_id')::uuid, v_message
    ) end;
  id := v_session.id;
  key := v_session.key;
  state := case when v_session.turn_until > clock_timestamp() then 'busy' else 'taken' end;

  if state = 'taken' and v_message is not null then
    if v_session.message_count > 0 then
      if exists (select from lvng.agent_tasks t where t.session_id = v_session.id and t.finished_at is null) then
        perform lvng_private.refuse(409, 'A task is at work in this session: wait for it, or cancel it', 'session_id');
      end if;
      perform lvng_private.drop_open_calls(v_session.id), lvng_private.settle_held_results(v_session.id);
    end if;
    perform lvng_private.write_session(
      v_session,
      case when v_session.message_count = 0 then coalesce(p_start -> 'earlier', '[]') else '[]' end
        || jsonb_build_object('role', 'user', 'content', v_message)
    );
    state := case when v_session.escalation_reason is null then state else 'escalated' end;
  elsif state = 'taken' then
    update lvng.agent_tasks t set status = 'in_progress' where t.session_id = v_session.id and t.status in ('pending', 'in_progress');
    -- A new message may have come between a confirmation and this, and dropped the call.
    if not found and (lvng_private.job_id() is not null or v_session.confirmation is not null or not exists (
      select from lvng.agent_messages m
      where m.customer_id = v_session.customer_id and m.session_id = v_session.id and m.number = v_session.message_count and m.role = 'tool'
    )) then
      state := 'over';
    end if;
  end if;

  if state = 'taken' then
    update lvng.agent_sessions s set turn_id = p_turn_id, turn_until = clock_timestamp() + interval '10 seconds'
    where s.id = v_session.id;
    if v_message is not null or v_session.message_count = 1 then
      perform lvng_private.log_session_event('agent.started', v_session);
    end if;
    messages := lvng_private.recent_messages(v_session, (p_start ->> 'max_bytes')::integer);
  end if;
  return next;
end $$;

-- Saves messages and renews the turn's lease, or with `p_end` ends the turn. False when the session
-- is no longer this turn's. Knowing the turn's id is all that it takes, so that what was said is
-- saved also after the caller's credential has ended.
create or replace function lvng_private.save_turn(p_id uuid, p_turn_id uuid, p_messages jsonb, p_end jsonb) returns boolean
language plpgsql security definer set search_path = '' as $$
declare
  v_session lvng.agent_sessions;
  v_status text := p_end ->> 'status';
begin
  update lvng.agent_sessions s
  set turn_id = case when p_end is null then s.turn_id end,
    turn_until = case when p_end is null then clock_timestamp() + interval '10 seconds' end,
    confirmation = p_end -> 'confirmation'
  where s.id = p_id and s.turn_id = p_turn_id returning * into v_session;
  if not found then
    return false;
  end if;
  perform lvng_private.write_session(v_session, p_messages);

  -- A `suspended` turn is a task's, and its job goes on with it on another server.
  if v_status in ('completed', 'failed') then
    perform lvng_private.drop_open_calls(p_id);
    perform lvng_private.log_session_event(
      case v_status when 'completed' then 'agent.completed' else 'agent.error' end, v_session, p_end -> 'event'
    );
  end if;
  if v_status <> 'suspended' then
    perform lvng_private.settle_task(
      v_session, case when p_end ? 'error' then 'failed' else v_status end, p_end ->> 'content', p_end ->> 'error'
    );
  end if;
  return true;
end $$;

create or replace function lvng_private.add_run_usage(p_run_id uuid, p_usage jsonb) returns void
language sql security definer set search_path = '' as $$
  update lvng.workflow_runs r
  set usage = (select jsonb_object_agg(key, value::bigint + coalesce((r.usage -> key)::bigint, 0)) from jsonb_each(p_usage))
  where r.id = p_run_id and r.customer_id = lvng_private.customer_id() and r.started_by = lvng_private.user_id()
    and lvng_private.job_id() is not null
$$;

grant execute on function lvng_private.begin_turn, lvng_private.save_turn, lvng_private.add_run_usage to lvng_request;
