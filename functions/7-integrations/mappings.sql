create or replace trigger touch before update on lvng.platform_channels
for each row execute function lvng_private.touch();

create or replace function lvng_private.mapped_conversation(p_channel_id uuid) returns uuid
language sql stable security definer set search_path = '' as $$
  select m.conversation_id from lvng_private.platform_mappings m
  where m.id = p_channel_id and lvng_private.conversation_role(m.conversation_id) is not null
$$;

create or replace function lvng.platform_channels_lvng_conversation_id(channel lvng.platform_channels) returns uuid
language sql stable set search_path = '' as $$
  select lvng_private.mapped_conversation(channel.id)
$$;
comment on function lvng.platform_channels_lvng_conversation_id is
  'The conversation that it is mapped to. Null too when the caller is not in that conversation.';

-- Whether messages go that way now. Only a bridge works with no config, and only inbound.
create or replace function lvng_private.is_syncing(p_channel_id uuid, p_direction text) returns boolean
language sql stable set search_path = '' as $$
  select exists (
    select from lvng.platform_channels c join lvng.platform_integrations i on i.id = c.integration_id
    where c.id = p_channel_id and c.auto_sync_messages and coalesce(c.sync_direction, 'both') in ('both', p_direction)
      and lvng_private.is_integration_running(i) and (i.configured or p_direction = 'inbound')
  )
$$;

create or replace function lvng_private.wake_sender(p_mapping lvng_private.platform_mappings) returns void
language sql set search_path = '' as $$
  select lvng_private.enqueue(
    'integrations.send', jsonb_build_object('channel_id', p_mapping.id), p_mapping.customer_id, p_mapping.actor_id,
    p_run_at => p_mapping.send_after
  )
$$;

create or replace function lvng_private.queue_poll(p_channel_id uuid, p_round integer, p_at timestamptz) returns void
language plpgsql set search_path = '' as $$
declare
  v_mapping lvng_private.platform_mappings;
begin
  update lvng_private.platform_mappings m set poll_turn = gen_random_uuid()
  where m.id = p_channel_id and lvng_private.is_syncing(m.id, 'inbound') returning * into v_mapping;
  if found then
    perform lvng_private.enqueue(
      'integrations.poll', jsonb_build_object('channel_id', p_channel_id, 'turn', v_mapping.poll_turn, 'round', p_round),
      v_mapping.customer_id, v_mapping.actor_id, p_run_at => p_at
    );
  end if;
end $$;

-- Starts the mapping's jobs, with no regard for earlier failures. With `p_from_now`, what was said
-- on the platform until now stays there.
create or replace function lvng_private.resume_mapping(p_channel_id uuid, p_from_now boolean) returns void
language plpgsql set search_path = '' as $$
declare
  v_mapping lvng_private.platform_mappings;
begin
  update lvng_private.platform_mappings m
  set send_after = null, send_failures = 0, poll_failures = 0,
    poll_since = case when p_from_now then now() else m.poll_since end,
    poll_position = case when not p_from_now then m.poll_position end
  where m.id = p_channel_id returning * into v_mapping;
  if exists (select from lvng_private.platform_outbox o where o.channel_id = p_channel_id) then
    perform lvng_private.wake_sender(v_mapping);
  end if;
  perform lvng_private.queue_poll(p_channel_id, 0, null);
end $$;

create or replace function lvng_private.resume_integration(p_id uuid, p_from_now boolean) returns void
language plpgsql set search_path = '' as $$
begin
  perform lvng_private.resume_mapping(c.id, p_from_now)
  from lvng.platform_integrations i
  join lvng.platform_channels c on c.customer_id = i.customer_id and c.integration_id = i.id
  where i.id = p_id and c.auto_sync_messages;
end $$;

create or replace function lvng_private.resume_enabled() returns trigger
language plpgsql security definer set search_path = '' as $$
begin
  perform lvng_private.resume_integration(i.id, p_from_now => true) from lvng.platform_integrations i
  where i.customer_id = new.customer_id and new.id in (i.id, i.workspace_id);
  return null;
end $$;

create or replace trigger resume after update of enabled on lvng.platform_integrations
for each row when (new.enabled and not old.enabled) execute function lvng_private.resume_enabled();

create or replace trigger resume_integrations after update of enabled on lvng.workspaces
for each row when (new.enabled and not old.enabled) execute function lvng_private.resume_enabled();

-- `p_changes` has the fields that were sent. The mapping acts as the caller from then on. Any admin
-- may switch a sync off, but only one who is in the conversation may leave it on. Returns whether
-- the caller has chosen or kept a conversation in that way.
create or replace function lvng_private.save_platform_channel(p_id uuid, p_changes jsonb) returns boolean
language plpgsql security definer set search_path = '' as $$
declare
  v_channel lvng.platform_channels;
  v_was_receiving boolean;
  v_conversation_id uuid;
  v_takes_reader boolean;
begin
  perform lvng_private.own_integration(c.integration_id)
  from lvng.platform_channels c join lvng.platform_integrations i on i.id = c.integration_id
  where c.id = p_id and lvng_private.reaches_integration(i);
  if not found then
    perform lvng_private.refuse(404, 'Channel not found');
  end if;
  v_was_receiving := lvng_private.is_syncing(p_id, 'inbound');

  update lvng.platform_channels c
  set auto_sync_messages = coalesce((p_changes ->> 'auto_sync_messages')::boolean, c.auto_sync_messages),
    sync_direction = case when p_changes ? 'sync_direction' then p_changes ->> 'sync_direction' else c.sync_direction end
  where c.id = p_id returning * into v_channel;

  v_conversation_id := case
    when p_changes ? 'lvng_conversation_id' then (p_changes ->> 'lvng_conversation_id')::uuid
    else (select m.conversation_id from lvng_private.platform_mappings m where m.id = p_id)
  end;
  v_takes_reader := v_conversation_id is not null and (v_channel.auto_sync_messages or p_changes ? 'lvng_conversation_id');
  if v_takes_reader and lvng_private.conversation_role(v_conversation_id) is null then
    perform lvng_private.refuse(404, 'lvng_conversation_id names nothing that you can see', 'lvng_conversation_id');
  end if;

  delete from lvng_private.platform_mappings m where m.id = p_id and m.conversation_id is distinct from v_conversation_id;
  delete from lvng_private.platform_outbox o
  where o.channel_id = p_id and (not v_channel.auto_sync_messages or v_channel.sync_direction = 'inbound');
  if v_takes_reader then
    insert into lvng_private.platform_mappings (id, customer_id, conversation_id, actor_id)
    values (p_id, v_channel.customer_id, v_conversation_id, lvng_private.user_id())
    on conflict (id) do update set actor_id = excluded.actor_id;
    perform lvng_private.resume_mapping(p_id, p_from_now => not v_was_receiving);
  end if;
  return v_takes_reader;
end $$;

-- Shows a channel's trouble on its integration, or with no `p_error` takes back the one that was shown.
create or replace function lvng_private.report_sync(p_channel_id uuid, p_error text, p_shown text default null)
returns void
language sql set search_path = '' as $$
  update lvng.platform_integrations i
  set connected = p_error is null, connection_error = '#' || c.channel_name || ': ' || p_error,
    last_connected_at = case when p_error is null then now() else i.last_connected_at end
  from lvng.platform_channels c
  where c.id = p_channel_id and i.id = c.integration_id and case
    when p_error is null then i.connection_error = '#' || c.channel_name || ': ' || p_shown
    else i.connection_error is distinct from '#' || c.channel_name || ': ' || p_error
  end
$$;

-- From here on the transaction acts as whoever saved the mapping. If they can no longer read its
-- conversation, this switches the sync off and returns false.
create or replace function lvng_private.act_for_mapping(p_mapping lvng_private.platform_mappings) returns boolean
language plpgsql set search_path = '' as $$
begin
  perform set_config('lvng.customer_id', p_mapping.customer_id::text, true),
    set_config('lvng.user_id', p_mapping.actor_id::text, true);
  if lvng_private.conversation_role(p_mapping.conversation_id) is not null and exists (
    select from lvng.memberships m where m.customer_id = p_mapping.customer_id and m.user_id = p_mapping.actor_id
      and not exists (select from lvng.api_keys k where k.id = m.user_id and k.expires_at <= now())
  ) then
    return true;
  end if;

  perform lvng_private.report_sync(
    p_mapping.id, 'Sync has stopped, because the one who set it up can no longer read the conversation. Switch it on again as someone who can'
  );
  update lvng.platform_channels c set auto_sync_messages = false where c.id = p_mapping.id;
  delete from lvng_private.platform_outbox o where o.channel_id = p_mapping.id;
  return false;
end $$;

-- The job's actor is gone. If someone else has saved the mapping since, it goes on as them.
create or replace function lvng_private.abandon_mapping() returns void
language plpgsql security definer set search_path = '' as $$
declare
  v_mapping lvng_private.platform_mappings;
begin
  update lvng_private.platform_mappings m set send_job_id = nullif(m.send_job_id, lvng_private.job_id())
  where m.id = (lvng_private.abandoned_job() #>> '{input,channel_id}')::uuid returning * into v_mapping;
  if found and lvng_private.act_for_mapping(v_mapping) then
    perform lvng_private.wake_sender(v_mapping);
  end if;
end $$;

create or replace trigger audit_update after update of auto_sync_messages, sync_direction on lvng.platform_channels
for each row execute function
  lvng_private.audit('platform_channel.updated', 'id', 'auto_sync_messages', 'sync_direction');

create or replace trigger audit_save after insert or update of actor_id on lvng_private.platform_mappings
for each row execute function lvng_private.audit('platform_channel.mapped', 'id', '~conversation_id', 'actor_id');

grant execute on function
  lvng_private.mapped_conversation, lvng.platform_channels_lvng_conversation_id, lvng_private.save_platform_channel,
  lvng_private.abandon_mapping
to lvng_request;
