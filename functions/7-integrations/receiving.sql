-- A platform or a bridge is no user, so the server calls the functions that this file grants with no
-- scope, once it has verified a signature or a key. Inside a tenant's scope they find nothing.
create or replace function lvng_private.inbound_integration(p_id uuid) returns lvng.platform_integrations
language plpgsql stable set search_path = '' as $$
declare
  v_integration lvng.platform_integrations;
begin
  select * into v_integration from lvng.platform_integrations i where i.id = p_id and lvng_private.user_id() is null;
  if not found then
    perform lvng_private.refuse(404, 'Integration not found');
  end if;
  return v_integration;
end $$;

create or replace function lvng_private.inbound_connection(p_id uuid) returns jsonb
language sql stable security definer set search_path = '' as $$
  select lvng_private.connection_of(i.id) from lvng_private.inbound_integration(p_id) i
$$;

create or replace function lvng_private.connection_of_key(p_hash bytea) returns setof jsonb
language sql stable security definer set search_path = '' as $$
  select lvng_private.inbound_connection(c.id) from lvng_private.platform_credentials c where c.api_key_hash = p_hash
$$;

create or replace function lvng_private.learn_service_url(p_id uuid, p_config_version integer, p_url text) returns void
language sql security definer set search_path = '' as $$
  update lvng_private.platform_credentials c set service_url = p_url
  from lvng_private.inbound_integration(p_id) i where c.id = i.id and c.config_version = p_config_version
$$;

-- `p_change` is {kind, messageId, parts, author, parentId, at}. The caller acts for the mapping.
create or replace function lvng_private.apply_platform_change(
  p_mapping lvng_private.platform_mappings, p_change jsonb, p_is_polled boolean default false
) returns text
language plpgsql set search_path = '' as $$
declare
  v_kind text := p_change ->> 'kind';
  v_their_id text := p_change ->> 'messageId';
  v_at double precision := p_change ->> 'at';
  v_first lvng_private.platform_messages;
  v_message_id uuid;
begin
  -- The conversation first, as every change to its messages takes it. Twins take turns here.
  perform lvng_private.lock_conversation(p_mapping.conversation_id);
  select * into v_first from lvng_private.platform_messages l
  where l.channel_id = p_mapping.id and l.platform_message_id = v_their_id order by l.part limit 1;
  if found then
    if v_kind = 'created' then
      return 'duplicate';
    elsif not v_first.is_inbound or v_first.message_id is null or v_at <= v_first.changed_at then
      return 'ignored';
    end if;
  elsif v_kind <> 'created' then
    -- A deletion can overtake its message.
    insert into lvng_private.platform_messages (customer_id, channel_id, platform_message_id, part, is_inbound)
    select p_mapping.customer_id, p_mapping.id, v_their_id, 1, true where v_kind = 'deleted';
    return 'ignored';
  end if;

  for v_part in 1..jsonb_array_length(p_change -> 'parts') loop
    update lvng.messages m set content = p_change -> 'parts' ->> (v_part - 1)
    from lvng_private.platform_messages l
    where (l.channel_id, l.platform_message_id, l.part) = (p_mapping.id, v_their_id, v_part) and m.id = l.message_id;
    continue when found;

    -- Before the message, whose event must find that it came from this channel.
    insert into lvng_private.platform_messages
      (customer_id, channel_id, platform_message_id, part, message_id, is_inbound, is_polled, thread_id)
    values (p_mapping.customer_id, p_mapping.id, v_their_id, v_part, gen_random_uuid(), true, p_is_polled, p_change ->> 'parentId')
    on conflict (channel_id, platform_message_id, part) do update set message_id = excluded.message_id
    returning message_id into v_message_id;

    insert into lvng.messages (id, conversation_id, user_id, content, parent_message_id, metadata)
    select v_message_id, p_mapping.conversation_id, null, p_change -> 'parts' ->> (v_part - 1),
      (
        select m.id from lvng_private.platform_messages l join lvng.messages m on m.id = l.message_id
        where l.channel_id = p_mapping.id and l.platform_message_id = p_change ->> 'parentId' order by l.part limit 1
      ),
      jsonb_build_object(
        'author', p_change -> 'author', 'platform', i.platform, 'integration_id', i.id,
        'platform_channel_id', c.platform_channel_id, 'platform_message_id', v_their_id
      )
    from lvng.platform_channels c join lvng.platform_integrations i on i.id = c.integration_id where c.id = p_mapping.id;
  end loop;

  delete from lvng.messages m using lvng_private.platform_messages l
  where l.channel_id = p_mapping.id and l.platform_message_id = v_their_id
    and l.part > jsonb_array_length(p_change -> 'parts') and m.id = l.message_id;
  update lvng_private.platform_messages l
  set changed_at = coalesce(v_at, l.changed_at),
    message_id = case when l.part <= jsonb_array_length(p_change -> 'parts') then l.message_id end
  where l.channel_id = p_mapping.id and l.platform_message_id = v_their_id;
  return v_kind;
end $$;

-- Returns created, edited, deleted, duplicate, ignored or not_synced. A bridge has no other way to
-- list its channels, so with `p_channel_name` an unknown one is added, for an admin to map.
create or replace function lvng_private.receive_platform_change(
  p_id uuid, p_platform_channel_id text, p_channel_name text, p_change jsonb
) returns text
language plpgsql security definer set search_path = '' as $$
declare
  v_integration lvng.platform_integrations := lvng_private.inbound_integration(p_id);
  v_channel_id uuid;
  v_mapping lvng_private.platform_mappings;
begin
  select c.id into v_channel_id from lvng.platform_channels c
  where (c.customer_id, c.integration_id, c.platform_channel_id) = (v_integration.customer_id, p_id, p_platform_channel_id);
  if not found and p_channel_name is not null then
    insert into lvng.platform_channels (customer_id, integration_id, platform_channel_id, channel_name)
    select v_integration.customer_id, p_id, p_platform_channel_id, p_channel_name
    where (
      select count(*) from lvng.platform_channels c where c.customer_id = v_integration.customer_id and c.integration_id = p_id
    ) < 1000
    on conflict do nothing;
  end if;

  select * into v_mapping from lvng_private.platform_mappings m
  where m.id = v_channel_id and lvng_private.is_syncing(m.id, 'inbound') for key share;
  if not found then
    return 'not_synced';
  elsif not lvng_private.act_for_mapping(v_mapping) then
    return 'not_synced';
  end if;
  return lvng_private.apply_platform_change(v_mapping, p_change);
end $$;

-- Returns the event's id. With `p_key_hash`, a repeat within 24 hours gets the first one's.
create or replace function lvng_private.ingest(p_id uuid, p_payload jsonb, p_key_hash bytea) returns uuid
language plpgsql security definer set search_path = '' as $$
declare
  v_integration lvng.platform_integrations := lvng_private.inbound_integration(p_id);
  v_request_hash bytea := sha256(convert_to(p_payload::text, 'UTF8'));
  v_earlier lvng_private.idempotent_answers;
  v_event_id uuid;
begin
  perform set_config('lvng.customer_id', v_integration.customer_id::text, true);
  perform pg_advisory_xact_lock(hashtextextended(p_key_hash::text, 0));
  select * into v_earlier from lvng_private.idempotent_answers a
  where a.key_hash = p_key_hash and a.created_at > now() - interval '24 hours';
  if found then
    if v_earlier.request_hash <> v_request_hash then
      perform lvng_private.refuse(409, 'This Idempotency-Key or webhook-id was used with another body');
    end if;
    return v_earlier.body::uuid;
  end if;

  v_event_id := lvng_private.log_event(
    v_integration.customer_id, v_integration.workspace_id, 'integrations', 'ingest.received',
    jsonb_build_object(
      'integration_id', p_id, 'platform', v_integration.platform, 'workspace_id', v_integration.workspace_id,
      'payload', p_payload
    )
  );
  if p_key_hash is not null then
    perform lvng_private.remember_answer(p_key_hash, v_request_hash, 200::smallint, v_event_id::text);
  end if;
  return v_event_id;
end $$;

grant execute on function
  lvng_private.inbound_connection, lvng_private.connection_of_key, lvng_private.learn_service_url,
  lvng_private.receive_platform_change, lvng_private.ingest
to lvng_request;
