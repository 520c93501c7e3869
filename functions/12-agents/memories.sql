-- Many people share an anonymous key, so nothing is remembered about its caller.
create or replace function lvng_private.is_anonymous_work() returns boolean
language sql stable security definer set search_path = '' as $$
  select exists (select from lvng.api_keys k where k.id = lvng_private.work_key_id() and k.identity_mode = 'anonymous')
$$;

-- The notes about the end user, whichever caller they came through, or with none about the caller.
create or replace function lvng_private.recall_notes(p_agent_id uuid, p_end_user_id uuid) returns setof text
language plpgsql stable security definer set search_path = '' as $$
begin
  return query
    select m.content from lvng.agent_memories m
    where m.customer_id = lvng_private.customer_id() and m.agent_id = p_agent_id
      and coalesce(m.end_user_id, m.user_id) = coalesce(p_end_user_id, lvng_private.user_id())
      and lvng_private.may('agents', 'execute') and lvng_private.reaches_agent(p_agent_id, null)
    order by m.created_at;
end $$;

-- Past 100 notes, the oldest gives way.
create or replace function lvng_private.store_note(p_agent_id uuid, p_end_user_id uuid, p_content text) returns void
language plpgsql security definer set search_path = '' as $$
declare
  v_about uuid := coalesce(p_end_user_id, lvng_private.user_id());
begin
  perform lvng_private.require_may_talk();
  if not lvng_private.reaches_agent(p_agent_id, null) then
    perform lvng_private.refuse(404, 'Agent not found');
  end if;
  perform pg_advisory_xact_lock(hashtextextended('lvng.notes' || p_agent_id || v_about, 0));
  delete from lvng.agent_memories m where m.id in (
    select n.id from (
      select k.id, k.content, row_number() over (order by k.content = p_content, k.created_at desc) as place
      from lvng.agent_memories k
      where k.customer_id = lvng_private.customer_id() and k.agent_id = p_agent_id and coalesce(k.end_user_id, k.user_id) = v_about
    ) n where n.content = p_content or n.place >= 100
  );
  insert into lvng.agent_memories (customer_id, agent_id, user_id, end_user_id, content)
  values (lvng_private.customer_id(), p_agent_id, lvng_private.user_id(), p_end_user_id, p_content);
end $$;

grant execute on function lvng_private.is_anonymous_work, lvng_private.recall_notes, lvng_private.store_note to lvng_request;
