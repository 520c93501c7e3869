-- The mapping, while it is this job's turn and messages are to come in. Otherwise null.
create or replace function lvng_private.polled_mapping(p_channel_id uuid, p_turn uuid)
returns lvng_private.platform_mappings
language plpgsql set search_path = '' as $$
declare
  v_mapping lvng_private.platform_mappings;
begin
  select * into v_mapping from lvng_private.platform_mappings m
  where m.id = p_channel_id and m.poll_turn = p_turn and m.customer_id = lvng_private.customer_id()
    and m.actor_id = lvng_private.user_id() and lvng_private.job_id() is not null
    and lvng_private.is_syncing(m.id, 'inbound')
  for no key update;
  if not found then
    return null;
  end if;
  return case when lvng_private.act_for_mapping(v_mapping) then v_mapping end;
end $$;

create or replace function lvng_private.begin_poll(p_channel_id uuid, p_turn uuid) returns setof jsonb
language sql security definer set search_path = '' as $$
  select jsonb_build_object(
    'connection', lvng_private.connection_of(c.integration_id), 'failures', m.poll_failures,
    'channelId', c.platform_channel_id, 'since', lvng_private.iso_time(m.poll_since), 'position', m.poll_position,
    'recentIds', array(
      select l.platform_message_id from lvng_private.platform_messages l
      where l.channel_id = m.id and l.is_polled and l.message_id is not null order by l.created_at desc limit 100
    )
  )
  from lvng_private.polled_mapping(p_channel_id, p_turn) m join lvng.platform_channels c on c.id = m.id
$$;

-- The messages, the new position and the next poll are saved together. `p_outcome` is
-- {changes, position, warning}, or after a failure {error}, which is null while it is too early to show.
create or replace function lvng_private.end_poll(
  p_channel_id uuid, p_turn uuid, p_round integer, p_outcome jsonb, p_pause interval
) returns void
language plpgsql security definer set search_path = '' as $$
declare
  v_mapping lvng_private.platform_mappings := lvng_private.polled_mapping(p_channel_id, p_turn);
  v_has_failed boolean := p_outcome ? 'error';
  v_error text := coalesce(p_outcome ->> 'error', p_outcome ->> 'warning');
  v_change jsonb;
begin
  if v_mapping.id is null then
    return;
  end if;
  for v_change in select jsonb_array_elements(p_outcome -> 'changes') loop
    perform lvng_private.apply_platform_change(v_mapping, v_change, p_is_polled => true);
  end loop;

  if v_error is not null or not v_has_failed then
    perform lvng_private.report_sync(p_channel_id, v_error, v_mapping.poll_error);
  end if;
  update lvng_private.platform_mappings m
  set poll_position = coalesce(p_outcome ->> 'position', m.poll_position),
    poll_failures = case when v_has_failed then m.poll_failures + 1 else 0 end,
    poll_error = case when v_has_failed then coalesce(v_error, m.poll_error) end
  where m.id = p_channel_id;
  perform lvng_private.queue_poll(p_channel_id, p_round, now() + p_pause);
end $$;

grant execute on function lvng_private.begin_poll, lvng_private.end_poll to lvng_request;
