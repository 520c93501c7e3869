-- What was said stays in its session: these events carry ids and counts.
create or replace function lvng_private.log_agent_event(p_name text, p_agent_id uuid, p_data jsonb) returns void
language plpgsql security definer set search_path = '' as $$
begin
  perform lvng_private.log_event(
    a.customer_id, a.workspace_id, 'agents', p_name,
    jsonb_build_object('agent_id', a.id, 'agent', a.slug, 'workspace_id', a.workspace_id, 'user_id', lvng_private.user_id()) || p_data,
    lvng_private.work_private_to()
  )
  from lvng.agents a
  where a.id = p_agent_id and a.customer_id = lvng_private.customer_id() and lvng_private.may('agents', 'execute');
end $$;

create or replace function lvng_private.log_session_event(p_name text, p_session lvng.agent_sessions, p_data jsonb default '{}')
returns void
language plpgsql set search_path = '' as $$
begin
  perform lvng_private.log_agent_event(p_name, p_session.agent_id, p_data || jsonb_build_object(
    'id', p_session.id, 'session_id', p_session.key, 'end_user_id', p_session.end_user_id,
    'conversation_id', p_session.conversation_id,
    'task_id', (select t.id from lvng.agent_tasks t where t.session_id = p_session.id and t.finished_at is null)
  ));
end $$;

-- Appends the messages that are new, and updates the results that are there. The caller holds the lock.
create or replace function lvng_private.write_session(p_session lvng.agent_sessions, p_messages jsonb) returns void
language plpgsql set search_path = '' as $$
declare
  v_message lvng.agent_messages;
  v_count integer := p_session.message_count;
begin
  for v_message in select * from jsonb_populate_recordset(null::lvng.agent_messages, p_messages) loop
    update lvng.agent_messages m set content = v_message.content, status = v_message.status, approval_id = v_message.approval_id
    where m.id = v_message.id and m.session_id = p_session.id;
    continue when found;
    v_count := v_count + 1;
    v_message.id := coalesce(v_message.id, gen_random_uuid());
    v_message.customer_id := p_session.customer_id;
    v_message.session_id := p_session.id;
    v_message.number := v_count;
    v_message.created_at := clock_timestamp();
    insert into lvng.agent_messages values (v_message.*);
  end loop;
  if v_count > p_session.message_count then
    update lvng.agent_sessions s set message_count = v_count, updated_at = clock_timestamp() where s.id = p_session.id;
  end if;
end $$;

-- Gives up the calls that never got their result.
create or replace function lvng_private.drop_open_calls(p_session_id uuid) returns void
language plpgsql set search_path = '' as $$
begin
  update lvng.agent_messages m
  set status = case m.status when 'needs_confirmation' then 'rejected' else 'interrupted' end,
    content = case m.status
      when 'needs_confirmation' then 'The user did not confirm this call, so it was not made.'
      else 'The turn ended before this call had a result. It may or may not have been made.'
    end
  where m.session_id = p_session_id and m.status in ('pending', 'needs_confirmation', 'confirmed');
  update lvng.agent_sessions s set confirmation = null where s.id = p_session_id and s.confirmation is not null;
end $$;

-- The caller's session of that key or id, agent and end user, locked. It is made if there is none.
create or replace function lvng_private.open_session(p_key text, p_id uuid, p_agent_id uuid, p_end_user_id uuid, p_title text)
returns lvng.agent_sessions
language plpgsql set search_path = '' as $$
declare
  v_new_id uuid := gen_random_uuid();
  v_workspace_id uuid := case when p_agent_id is null then lvng_private.home_workspace_id() end;
  v_session lvng.agent_sessions;
begin
  perform lvng_private.require_may_talk();
  if not lvng_private.reaches_agent(p_agent_id, v_workspace_id) then
    perform lvng_private.refuse(404, 'Agent not found');
  end if;
  while v_session.id is null loop
    select * into v_session from lvng.agent_sessions s
    where s.id = any (p_id || array(
        select k.id from lvng.agent_sessions k
        where k.customer_id = lvng_private.customer_id() and k.key = p_key and k.user_id = lvng_private.user_id()
      ))
      and (s.customer_id, s.user_id, s.agent_id, s.workspace_id, s.end_user_id) is not distinct from
        (lvng_private.customer_id(), lvng_private.user_id(), p_agent_id, v_workspace_id, p_end_user_id)
    order by s.key = p_key desc limit 1 for no key update;
    exit when found;
    insert into lvng.agent_sessions (id, customer_id, user_id, agent_id, workspace_id, end_user_id, key, title)
    values (
      v_new_id, lvng_private.customer_id(), lvng_private.user_id(), p_agent_id, v_workspace_id, p_end_user_id,
      coalesce(p_key, v_new_id::text), left(p_title, 100)
    ) on conflict do nothing returning * into v_session;
  end loop;
  return v_session;
end $$;

-- Records the owner's answer. True when a task goes on with it, and false when the caller must.
create or replace function lvng_private.answer_confirmation(p_id uuid, p_call_id text, p_rejection text) returns boolean
language plpgsql security definer set search_path = '' as $$
declare
  v_session lvng.agent_sessions := lvng_private.lock_session(p_id, 'execute');
  v_task lvng.agent_tasks;
begin
  if v_session.confirmation ->> 'call_id' is distinct from p_call_id or v_session.escalation_reason is not null then
    perform lvng_private.refuse(409, 'This call is not waiting for a confirmation', 'call_id');
  end if;
  update lvng.agent_messages m
  set status = case when p_rejection is null then 'confirmed' else 'rejected' end, content = coalesce(p_rejection, m.content)
  where m.session_id = p_id and m.status = 'needs_confirmation';
  update lvng.agent_sessions s set confirmation = null where s.id = p_id;

  update lvng.agent_tasks t set status = 'pending' where t.session_id = p_id and t.status = 'needs_input' returning * into v_task;
  if not found then
    return false;
  end if;
  perform lvng_private.enqueue_task(v_task);
  return true;
end $$;

create or replace function lvng_private.escalate_session(p_id uuid, p_reason text) returns void
language plpgsql security definer set search_path = '' as $$
declare
  v_session lvng.agent_sessions := lvng_private.lock_session(p_id, 'execute');
begin
  if v_session.escalation_reason is null then
    update lvng.agent_sessions s set escalation_reason = p_reason where s.id = p_id;
    perform lvng_private.log_session_event('escalation.created', v_session, jsonb_build_object('reason', p_reason));
  end if;
end $$;

create or replace function lvng_private.lock_escalated_session(p_id uuid) returns lvng.agent_sessions
language plpgsql set search_path = '' as $$
declare
  v_session lvng.agent_sessions := lvng_private.lock_session(p_id, 'write', true);
begin
  if v_session.escalation_reason is null then
    perform lvng_private.refuse(409, 'This session has not been handed over to a person');
  end if;
  return v_session;
end $$;

create or replace function lvng_private.answer_session(p_id uuid, p_message_id uuid, p_content text) returns void
language plpgsql security definer set search_path = '' as $$
begin
  perform lvng_private.write_session(lvng_private.lock_escalated_session(p_id), jsonb_build_array(jsonb_build_object(
    'id', p_message_id, 'role', 'assistant', 'content', p_content, 'author_id', lvng_private.user_id()
  )));
end $$;

create or replace function lvng_private.resume_session(p_id uuid) returns void
language plpgsql security definer set search_path = '' as $$
begin
  perform lvng_private.lock_escalated_session(p_id);
  update lvng.agent_sessions s set escalation_reason = null where s.id = p_id;
end $$;

grant execute on function
  lvng_private.log_agent_event, lvng_private.answer_confirmation, lvng_private.escalate_session,
  lvng_private.answer_session, lvng_private.resume_session
to lvng_request;
