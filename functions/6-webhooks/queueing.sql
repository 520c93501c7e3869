-- A job names the webhook, not a delivery: it sends whatever is due by then.
create or replace function lvng_private.wake_webhook(p_webhook lvng.webhooks, p_at timestamptz default null)
returns void
language plpgsql set search_path = '' as $$
begin
  perform lvng_private.enqueue(
    'webhooks.deliver', jsonb_build_object('webhook_id', p_webhook.id), p_webhook.customer_id, p_webhook.actor_id,
    p_run_at => p_at
  );
end $$;

create or replace function lvng_private.patterns_of(event text) returns text[]
language sql immutable parallel safe
return array[event, split_part(event, '.', 1) || '.*', '*'];

-- An event of an app's row has no data here, because each reader gets its own. The others are declared.
create or replace function lvng_private.is_of_app(p_event lvng.events) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return p_event.data is null or exists (select from lvng_private.app_declarations d where d.kind = 'event' and d.name = p_event.name);
end $$;

-- The job checks again, under the policies, when it reads the event.
create or replace function lvng_private.queue_deliveries_of(p_event lvng.events) returns void
language plpgsql set search_path = '' as $$
declare
  v_webhook lvng.webhooks;
  v_is_private boolean;
begin
  for v_webhook in
    select * from lvng.webhooks w
    where w.customer_id = p_event.customer_id and w.enabled and w.events && lvng_private.patterns_of(p_event.name)
    -- Makes a deletion of the webhook wait, where it would otherwise fail the change that is being logged.
    for key share
  loop
    v_is_private := lvng_private.is_private_event(p_event);
    continue when v_is_private and not lvng_private.is_party_to(p_event, v_webhook.actor_id);
    -- An app may have gained this event after a key saved `*`.
    continue when not v_webhook.saved_scopes && array['admin', 'read', p_event.feature || ':read'] and lvng_private.is_of_app(p_event);
    insert into lvng.webhook_deliveries
      (customer_id, webhook_id, event_id, event, stream_id, event_number, actor_id, is_private)
    values
      (p_event.customer_id, v_webhook.id, p_event.id, p_event.name, p_event.stream_id, p_event.number, v_webhook.actor_id, v_is_private);
    perform lvng_private.wake_webhook(v_webhook);
  end loop;
end $$;

create or replace function lvng_private.queue_deliveries() returns trigger
language plpgsql security definer set search_path = '' as $$
begin
  perform lvng_private.queue_deliveries_of(new);
  return null;
end $$;

-- A run's progress (node:start and the like) has no dot in its name, and is not for webhooks.
create or replace trigger queue_deliveries after insert on lvng.events
for each row when (new.name like '%.%') execute function lvng_private.queue_deliveries();

create or replace function lvng_private.enabled_webhook(p_id uuid) returns lvng.webhooks
language plpgsql set search_path = '' as $$
declare
  v_webhook lvng.webhooks := lvng_private.own_webhook(p_id);
begin
  if not v_webhook.enabled then
    perform lvng_private.refuse(409, 'This webhook is disabled: enable it first');
  end if;
  return v_webhook;
end $$;

create or replace function lvng_private.queue_test_delivery(p_webhook_id uuid) returns uuid
language plpgsql security definer set search_path = '' as $$
declare
  v_webhook lvng.webhooks := lvng_private.enabled_webhook(p_webhook_id);
  v_id uuid;
begin
  insert into lvng.webhook_deliveries (customer_id, webhook_id, event_id, event, actor_id, is_private)
  values (v_webhook.customer_id, v_webhook.id, gen_random_uuid(), 'webhook.test', v_webhook.actor_id, false)
  returning id into v_id;
  perform lvng_private.wake_webhook(v_webhook);
  return v_id;
end $$;

create or replace function lvng_private.queue_delivery_again(p_webhook_id uuid, p_delivery_id uuid) returns void
language plpgsql security definer set search_path = '' as $$
declare
  v_webhook lvng.webhooks := lvng_private.own_webhook(p_webhook_id);
  v_delivery lvng.webhook_deliveries;
begin
  select * into v_delivery from lvng.webhook_deliveries d
  where d.id = p_delivery_id and d.webhook_id = v_webhook.id and (not d.is_private or d.actor_id = lvng_private.user_id())
  for update;
  if not found then
    perform lvng_private.refuse(404, 'Delivery not found');
  elsif v_delivery.is_private and v_delivery.actor_id <> v_webhook.actor_id then
    perform lvng_private.refuse(409, 'This event is private, and someone else has saved the webhook since');
  elsif v_delivery.stream_id is not null and not exists (
    select from lvng.events e
    where (e.customer_id, e.stream_id, e.number) = (v_delivery.customer_id, v_delivery.stream_id, v_delivery.event_number)
    union all
    select from lvng_private.row_events e
    where (e.customer_id, e.stream_id, e.number) = (v_delivery.customer_id, v_delivery.stream_id, v_delivery.event_number)
  ) then
    perform lvng_private.refuse(409, 'The event is no longer in the log');
  end if;

  update lvng.webhook_deliveries d set status = 'pending', next_attempt_at = now(), actor_id = v_webhook.actor_id,
    -- An attempt that is due or under way stays the schedule's own.
    is_manual = d.is_manual or coalesce(d.next_attempt_at > clock_timestamp(), true)
  where d.id = p_delivery_id;
  perform lvng_private.wake_webhook(lvng_private.enabled_webhook(p_webhook_id));
end $$;

grant execute on function lvng_private.queue_test_delivery, lvng_private.queue_delivery_again to lvng_request;
