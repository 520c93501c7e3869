-- This runs under the conversation's row lock, so the outbox is in the order of the messages.
create or replace function lvng_private.queue_platform_posts() returns trigger
language plpgsql security definer set search_path = '' as $$
declare
  v_mapping lvng_private.platform_mappings;
  v_came_from_there boolean;
begin
  for v_mapping in
    select * from lvng_private.platform_mappings m
    where m.customer_id = new.customer_id and m.conversation_id = new.conversation_id
    -- Makes a deletion of the mapping wait, where it would otherwise fail the change that is being logged.
    for key share
  loop
    continue when not lvng_private.is_syncing(v_mapping.id, 'outbound');
    -- Null for a message that the platform has never had, and is not about to get.
    select bool_or(is_inbound) into v_came_from_there from (
      select l.is_inbound from lvng_private.platform_messages l where l.channel_id = v_mapping.id and l.message_id = new.subject_id
      union all
      select false from lvng_private.platform_outbox o
      where new.name <> 'message.created' and o.channel_id = v_mapping.id and o.message_id = new.subject_id
    ) known;
    continue when coalesce(v_came_from_there, new.name <> 'message.created');

    insert into lvng_private.platform_outbox (customer_id, channel_id, message_id)
    values (new.customer_id, v_mapping.id, new.subject_id);
    perform lvng_private.wake_sender(v_mapping);
  end loop;
  return null;
end $$;

create or replace trigger queue_platform_posts after insert on lvng.events
for each row when (new.name like 'message.%') execute function lvng_private.queue_platform_posts();

-- Gives this job the channel's oldest waiting message as it is now, and what was sent of it. One job
-- sends at a time. A job that is given nothing ends, which loses nothing: the one that is sending
-- asks again when it is done, and the lock puts its asking after this job's.
create or replace function lvng_private.claim_platform_post(p_channel_id uuid) returns jsonb
language plpgsql security definer set search_path = '' as $$
declare
  v_mapping lvng_private.platform_mappings;
  v_entry lvng_private.platform_outbox;
begin
  select * into v_mapping from lvng_private.platform_mappings m
  where m.id = p_channel_id and m.customer_id = lvng_private.customer_id() and lvng_private.job_id() is not null
  for no key update;
  if not found or (v_mapping.send_job_id <> lvng_private.job_id() and lvng_private.is_job_alive(v_mapping.send_job_id)) then
    return null;
  end if;

  if v_mapping.actor_id <> lvng_private.user_id() then
    perform lvng_private.wake_sender(v_mapping);
  elsif lvng_private.is_syncing(p_channel_id, 'outbound') and coalesce(v_mapping.send_after <= clock_timestamp(), true) then
    if lvng_private.act_for_mapping(v_mapping) then
      select * into v_entry from lvng_private.platform_outbox o where o.channel_id = p_channel_id order by o.id limit 1;
    end if;
  end if;
  update lvng_private.platform_mappings m
  set send_job_id = case when v_entry.id is not null then lvng_private.job_id() end where m.id = p_channel_id;

  return (
    select jsonb_build_object(
      'entry_id', v_entry.id, 'message_id', v_entry.message_id, 'failures', v_mapping.send_failures,
      'connection', lvng_private.connection_of(c.integration_id), 'platform_channel_id', c.platform_channel_id,
      'content', m.content, 'author', case when m.user_id is null then m.metadata ->> 'author' else u.display_name end,
      'parent', (
        select jsonb_build_object('id', l.platform_message_id, 'threadId', l.thread_id) from lvng_private.platform_messages l
        where l.channel_id = p_channel_id and l.message_id = m.parent_message_id order by l.part limit 1
      ),
      'sent', array(
        select jsonb_build_object('part', l.part, 'id', l.platform_message_id, 'threadId', l.thread_id, 'hash', l.text_hash)
        from lvng_private.platform_messages l where l.channel_id = p_channel_id and l.message_id = v_entry.message_id
        order by l.part
      )
    )
    from lvng.platform_channels c
    left join lvng.messages m on m.id = v_entry.message_id and m.conversation_id = v_mapping.conversation_id
    left join lvng.users u on u.customer_id = m.customer_id and u.id = m.user_id
    where c.id = p_channel_id and v_entry.id is not null
  );
end $$;

-- `p_sent` is {part, id, threadId, hash}, with no hash for a part that was deleted. Returns whether
-- the job may go on with the message.
create or replace function lvng_private.record_platform_part(p_channel_id uuid, p_message_id uuid, p_sent jsonb)
returns boolean
language plpgsql security definer set search_path = '' as $$
begin
  insert into lvng_private.platform_messages
    (customer_id, channel_id, platform_message_id, part, message_id, is_inbound, thread_id, text_hash)
  select m.customer_id, m.id, p_sent ->> 'id', (p_sent ->> 'part')::integer,
    case when p_sent ? 'hash' then p_message_id end, false, p_sent ->> 'threadId', p_sent ->> 'hash'
  from lvng_private.platform_mappings m where m.id = p_channel_id and m.send_job_id = lvng_private.job_id() for key share
  on conflict (channel_id, platform_message_id, part)
  do update set message_id = excluded.message_id, text_hash = excluded.text_hash, is_inbound = false;
  return found and lvng_private.is_syncing(p_channel_id, 'outbound');
end $$;

-- With `p_retry_in` the message waits, and those behind it too. Without, it is done with. `p_error`
-- is what to show, if anything.
create or replace function lvng_private.settle_platform_post(
  p_channel_id uuid, p_entry_id bigint, p_error text, p_retry_in interval
) returns void
language plpgsql security definer set search_path = '' as $$
declare
  v_mapping lvng_private.platform_mappings;
begin
  select * into v_mapping from lvng_private.platform_mappings m
  where m.id = p_channel_id and m.send_job_id = lvng_private.job_id();
  if not found then
    return;
  end if;
  if p_error is not null or p_retry_in is null then
    perform lvng_private.report_sync(p_channel_id, p_error, v_mapping.send_error);
  end if;

  if p_retry_in is null then
    update lvng_private.platform_mappings m set send_after = null, send_failures = 0, send_error = null where m.id = p_channel_id;
    delete from lvng_private.platform_outbox o where o.channel_id = p_channel_id and o.id = p_entry_id;
  else
    update lvng_private.platform_mappings m
    set send_after = now() + p_retry_in, send_failures = m.send_failures + 1, send_error = coalesce(p_error, m.send_error)
    where m.id = p_channel_id returning * into v_mapping;
    if found then
      perform lvng_private.wake_sender(v_mapping);
    end if;
  end if;
end $$;

grant execute on function
  lvng_private.claim_platform_post, lvng_private.record_platform_part, lvng_private.settle_platform_post
to lvng_request;
