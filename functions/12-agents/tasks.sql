create or replace function lvng_private.enqueue_task(p_task lvng.agent_tasks) returns void
language plpgsql set search_path = '' as $$
begin
  perform lvng_private.enqueue(
    'agents.work', jsonb_build_object('task_id', p_task.id, 'origin', p_task.origin), s.customer_id, s.user_id,
    p_task.actor_workspace_id
  ) from lvng.agent_sessions s where s.id = p_task.session_id;
end $$;

-- Saves the user's message in a new session, and queues the turn that answers it.
create or replace function lvng_private.add_task(
  p_session lvng.agent_sessions, p_title text, p_description text, p_message text, p_private_to uuid
) returns uuid
language plpgsql set search_path = '' as $$
declare
  v_task lvng.agent_tasks;
begin
  perform lvng_private.write_session(p_session, jsonb_build_array(jsonb_build_object('role', 'user', 'content', p_message)));
  insert into lvng.agent_tasks (customer_id, session_id, title, description, actor_workspace_id, origin)
  values (
    p_session.customer_id, p_session.id, p_title, p_description, lvng_private.workspace_id(),
    jsonb_build_object(
      'depth', lvng_private.work_depth(), 'key_id', lvng_private.work_key_id(),
      'private_to', coalesce(p_private_to, lvng_private.work_private_to())
    )
  ) returning * into v_task;
  perform lvng_private.enqueue_task(v_task);
  return v_task.id;
end $$;

create or replace function lvng_private.create_task(p_agent_id uuid, p_end_user_id uuid, p_title text, p_description text, p_message text)
returns uuid
language plpgsql security definer set search_path = '' as $$
begin
  perform pg_advisory_xact_lock(hashtextextended('lvng.agent_tasks' || lvng_private.customer_id(), 0));
  if (
    select count(*) from lvng.agent_tasks t where t.customer_id = lvng_private.customer_id() and t.status in ('pending', 'in_progress')
  ) >= 100 then
    perform lvng_private.refuse(409, 'A customer has at most 100 tasks at work: wait for one, or cancel one');
  end if;
  return lvng_private.add_task(
    lvng_private.open_session(null, null, p_agent_id, p_end_user_id, p_title), p_title, p_description, p_message, null
  );
end $$;

-- Does nothing in a session that has no open task. The caller holds the session's lock.
create or replace function lvng_private.settle_task(p_session lvng.agent_sessions, p_status text, p_result text, p_error text)
returns void
language plpgsql set search_path = '' as $$
begin
  update lvng.agent_tasks t
  set status = p_status, result = case when p_status = 'completed' then p_result end, error = p_error,
    finished_at = case when p_status <> 'needs_input' then clock_timestamp() end
  where t.session_id = p_session.id and t.finished_at is null;
  if found and p_session.conversation_id is not null and p_status <> 'cancelled' then
    perform lvng_private.post_agent_reply(p_session, p_status, coalesce(p_error, p_result));
  end if;
end $$;

-- Cancels a task, or fails one whose turn could not begin. A turn that is under way loses its session.
create or replace function lvng_private.end_task(p_id uuid, p_status text, p_error text) returns void
language plpgsql security definer set search_path = '' as $$
declare
  v_session lvng.agent_sessions;
begin
  select s.* into v_session from lvng.agent_tasks t join lvng.agent_sessions s on s.id = t.session_id
  where t.id = p_id and t.customer_id = lvng_private.customer_id() and s.user_id = lvng_private.user_id()
    and (lvng_private.job_id() is not null or (
      p_status = 'cancelled' and lvng_private.may('agents', 'write') and lvng_private.reaches_agent(s.agent_id, null)
    ))
  for no key update of s;
  if not found or not exists (select from lvng.agent_tasks t where t.id = p_id and t.finished_at is null) then
    if lvng_private.job_id() is not null then
      return;
    elsif v_session.id is null then
      perform lvng_private.refuse(404, 'Task not found');
    end if;
    perform lvng_private.refuse(409, 'This task has ended');
  end if;
  update lvng.agent_sessions s set turn_id = null, turn_until = null where s.id = v_session.id;
  perform lvng_private.drop_open_calls(v_session.id), lvng_private.settle_task(v_session, p_status, null, p_error);
end $$;

create or replace function lvng_private.abandon_task() returns void
language sql security definer set search_path = '' as $$
  update lvng.agent_tasks t
  set status = 'failed', error = 'The one that this task acts as was removed from the customer', finished_at = clock_timestamp()
  where t.id = (lvng_private.abandoned_job() #>> '{input,task_id}')::uuid and t.finished_at is null
$$;

create or replace trigger touch before update on lvng.agent_tasks
for each row execute function lvng_private.touch();

grant execute on function lvng_private.create_task, lvng_private.end_task, lvng_private.abandon_task to lvng_request;
