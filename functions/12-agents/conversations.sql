-- Gives a task to each agent that a message is for, which acts as the message's author. Nothing that
-- an agent writes, itself or through a tool, is answered: so two of them never talk without end.
create or replace function lvng_private.wake_agents() returns trigger
language plpgsql security definer set search_path = '' as $$
declare
  v_agent_id uuid;
  v_is_private boolean;
  v_session lvng.agent_sessions;
begin
  -- Not in the trigger's WHEN, whose functions Postgres would inline anew for each statement.
  if (new.user_id = lvng_private.user_id()) is not true or not lvng_private.may('agents', 'execute')
    or lvng_private.job_origin() -> 'is_agent' is not null
  then
    return null;
  end if;

  for v_agent_id, v_is_private in
    select a.id, c.channel_type is distinct from 'public'
    from lvng.conversations c
    join lvng.conversation_members m on m.customer_id = c.customer_id and m.conversation_id = c.id and m.member_type <> 'user'
    join lvng.agents a on a.id = m.user_id
    where c.id = new.conversation_id and lvng_private.is_in_reach(a.workspace_id, null)
      and (a.status = 'published' or (a.status = 'draft' and lvng_private.work_key_id() is null))
      and (c.direct_with is not null or exists (
        select from jsonb_path_query(new.metadata, 'lax $.mentions[*]') entry,
          lower(coalesce(entry ->> 'id', entry #>> '{}')) mention
        where right(mention, 36) = a.id::text or ltrim(mention, '@') in (a.slug, lower(a.name))
      ))
    order by m.joined_at limit 5
  loop
    -- A key that must name an end user cannot do so here.
    exit when exists (select from lvng.api_keys k where k.id = lvng_private.api_key_id() and k.identity_mode = 'required');
    v_session := lvng_private.open_session(null, null, v_agent_id, null, new.content);
    update lvng.agent_sessions s set conversation_id = new.conversation_id, message_id = new.id where s.id = v_session.id;
    perform lvng_private.add_task(v_session, v_session.title, null, new.content, case when v_is_private then new.user_id end);
  end loop;
  return null;
end $$;

create or replace trigger wake_agents after insert on lvng.messages
for each row execute function lvng_private.wake_agents();

-- As the agent, if both it and the author are still in the conversation.
create or replace function lvng_private.post_agent_reply(p_session lvng.agent_sessions, p_status text, p_text text) returns void
language plpgsql set search_path = '' as $$
begin
  insert into lvng.messages (customer_id, conversation_id, user_id, content, message_type, parent_message_id, metadata)
  select m.customer_id, m.conversation_id, m.user_id,
    left(case p_status
      when 'completed' then p_text
      when 'failed' then 'I could not answer: ' || p_text
      else format('I need your confirmation to use %s.', p_session.confirmation ->> 'tool')
    end, 40000),
    case p_status when 'completed' then m.member_type else 'system' end, asked.parent_message_id,
    jsonb_strip_nulls(jsonb_build_object(
      'in_reply_to', asked.id, 'session_id', p_session.id, 'call_id', p_session.confirmation -> 'call_id'
    ))
  from lvng.conversation_members m join lvng.messages asked on asked.id = p_session.message_id
  where m.customer_id = p_session.customer_id and m.conversation_id = p_session.conversation_id and m.user_id = p_session.agent_id
    and lvng_private.conversation_role(m.conversation_id) is not null and (p_status <> 'completed' or left(p_text, 40000) ~ '\S');
end $$;
