-- Gives this job the webhook's next due delivery. An endpoint gets 4 requests at a time, and one for
-- each stream, so a slow one ties up few workers and a conversation's events leave in order.
--
-- A job that is given nothing ends. That loses nothing: the jobs that are sending ask again when
-- they are done, and the lock puts their asking after this job's.
create or replace function lvng_private.claim_delivery(p_webhook_id uuid) returns void
language plpgsql security definer set search_path = '' as $$
declare
  v_webhook lvng.webhooks;
  v_streams_in_flight uuid[];
begin
  perform pg_advisory_xact_lock(hashtextextended('lvng.webhook' || p_webhook_id, 0));
  select * into v_webhook from lvng.webhooks w where w.id = p_webhook_id and w.customer_id = lvng_private.customer_id();
  if not found or lvng_private.job_id() is null then
    return;
  end if;

  -- These were queued just as the webhook was disabled, or saved by someone else.
  if not v_webhook.enabled or v_webhook.actor_id <> lvng_private.user_id() or not lvng_private.is_admin() then
    update lvng.webhook_deliveries d
    set status = 'failed', next_attempt_at = null, job_id = null, error = 'The webhook changed before this was sent'
    where d.webhook_id = p_webhook_id and d.next_attempt_at is not null and d.actor_id = lvng_private.user_id();
    return;
  end if;

  -- This job's own claim is from an attempt that was cut off. The others' are from jobs that are gone.
  update lvng.webhook_deliveries d set job_id = null
  where d.webhook_id = p_webhook_id and d.job_id is not null and (d.job_id = lvng_private.job_id() or not lvng_private.is_job_alive(d.job_id));

  v_streams_in_flight := array(
    select coalesce(d.stream_id, d.id) from lvng.webhook_deliveries d where d.webhook_id = p_webhook_id and d.job_id is not null
  );
  update lvng.webhook_deliveries claimed set job_id = lvng_private.job_id()
  where cardinality(v_streams_in_flight) < 4 and claimed.next_attempt_at is not null and claimed.id = (
    select due.id from (
      select d.id, d.stream_id, d.next_attempt_at from lvng.webhook_deliveries d
      where d.webhook_id = p_webhook_id and d.next_attempt_at <= clock_timestamp() and d.actor_id = v_webhook.actor_id
      order by d.next_attempt_at limit 200
    ) due
    where coalesce(due.stream_id, due.id) <> all (v_streams_in_flight) order by due.next_attempt_at limit 1
  );
end $$;

-- Ciphertext, newest first, and only for a job.
create or replace function lvng_private.signing_secrets(p_webhook_id uuid) returns bytea[]
language sql stable security definer set search_path = '' as $$
  select array_remove(array[s.secret::bytea, case when s.previous_valid_until > now() then s.previous_secret end], null)
  from lvng_private.webhook_secrets s
  where s.id = p_webhook_id and s.customer_id = lvng_private.customer_id() and lvng_private.job_id() is not null
$$;

-- `p_attempt` is {at, duration_ms, response_status, error}, with no error on success. A failure with
-- no `p_retry_in` is final. The log keeps a delivery's last 20 attempts.
create or replace function lvng_private.record_delivery_attempt(p_id uuid, p_attempt jsonb, p_retry_in interval)
returns void
language plpgsql security definer set search_path = '' as $$
declare
  v_succeeded boolean := p_attempt ->> 'error' is null;
  v_delivery lvng.webhook_deliveries;
begin
  -- Only the job can try an app's row rules. A row that they hide was never this webhook's to get.
  if p_attempt ? 'is_unreadable' then
    delete from lvng.webhook_deliveries d
    where d.id = p_id and d.job_id = lvng_private.job_id() and d.attempts = 0 and lvng_private.table_of_stream(d.stream_id) is not null;
  end if;

  update lvng.webhook_deliveries d set
    status = case when v_succeeded then 'succeeded' when p_retry_in is null then 'failed' else 'pending' end,
    next_attempt_at = now() + p_retry_in, job_id = null, attempts = d.attempts + 1,
    manual_attempts = d.manual_attempts + d.is_manual::integer, is_manual = false,
    response_status = (p_attempt ->> 'response_status')::integer, error = p_attempt ->> 'error',
    attempt_log = jsonb_path_query_array(d.attempt_log || (p_attempt - 'is_unreadable'), '$[last - 19 to last]'),
    delivered_at = case when v_succeeded then now() else d.delivered_at end
  where d.id = p_id and d.job_id = lvng_private.job_id()
  returning * into v_delivery;

  perform lvng_private.wake_webhook(w, v_delivery.next_attempt_at)
  from lvng.webhooks w where w.id = v_delivery.webhook_id and v_delivery.status = 'pending';
end $$;

create or replace function lvng_private.disable_webhook(p_id uuid, p_url text, p_reason text) returns void
language sql security definer set search_path = '' as $$
  update lvng.webhooks w set enabled = false, disabled_reason = p_reason
  -- An endpoint that has moved meanwhile is not blamed for its old address.
  where w.id = p_id and w.url = p_url and w.enabled
    and w.customer_id = lvng_private.customer_id() and lvng_private.may_change_webhooks()
$$;

grant execute on function
  lvng_private.claim_delivery, lvng_private.signing_secrets, lvng_private.record_delivery_attempt,
  lvng_private.disable_webhook, lvng_private.job_id
to lvng_request;
