create or replace function lvng_private.admit_webhook() returns trigger
language plpgsql set search_path = '' as $$
begin
  perform pg_advisory_xact_lock(hashtextextended('lvng.webhooks' || new.customer_id, 0));
  if (select count(*) from lvng.webhooks w where w.customer_id = new.customer_id) >= 25 then
    perform lvng_private.refuse(409, 'A customer has at most 25 webhooks: delete one first');
  end if;
  return new;
end $$;

create or replace trigger admit before insert on lvng.webhooks
for each row execute function lvng_private.admit_webhook();

-- Whoever saves it is the one that it acts as from then on.
create or replace function lvng_private.adopt_webhook() returns trigger
language plpgsql set search_path = '' as $$
begin
  if current_user = 'lvng_request' then
    new.actor_id := lvng_private.user_id();
    new.saved_scopes := lvng_private.scopes();
    new.disabled_reason := case when not new.enabled then old.disabled_reason end;
  end if;
  return new;
end $$;

create or replace trigger adopt before update on lvng.webhooks
for each row execute function lvng_private.adopt_webhook();

create or replace trigger touch before update on lvng.webhooks
for each row execute function lvng_private.touch();

-- A private conversation's events must not go to an address that someone else has chosen.
create or replace function lvng_private.settle_waiting_deliveries() returns trigger
language plpgsql security definer set search_path = '' as $$
declare
  v_due_at timestamptz;
begin
  update lvng.webhook_deliveries d
  set status = 'failed', next_attempt_at = null, job_id = null,
    error = case when new.enabled then 'Someone else has saved the webhook since'
      else coalesce(new.disabled_reason, 'The webhook was disabled') end
  where d.webhook_id = new.id and d.next_attempt_at is not null and (d.is_private or not new.enabled);

  for v_due_at in
    update lvng.webhook_deliveries d set actor_id = new.actor_id, job_id = null
    where d.webhook_id = new.id and d.next_attempt_at is not null returning d.next_attempt_at
  loop
    perform lvng_private.wake_webhook(new, v_due_at);
  end loop;
  return null;
end $$;

create or replace trigger settle after update on lvng.webhooks
for each row when (old.actor_id <> new.actor_id or (old.enabled and not new.enabled))
execute function lvng_private.settle_waiting_deliveries();

create or replace function lvng_private.disable_webhooks_of(p_customer_id uuid, p_user_id uuid) returns void
language sql set search_path = '' as $$
  update lvng.webhooks w
  set enabled = false, disabled_reason = 'The one who last saved this webhook is no longer an admin of the customer'
  where w.customer_id = p_customer_id and w.actor_id = p_user_id and w.enabled
    and exists (select from lvng.customers c where c.id = p_customer_id)
$$;

create or replace function lvng_private.disable_webhooks_of_former_admin() returns trigger
language plpgsql security definer set search_path = '' as $$
begin
  if tg_op = 'DELETE' or new.role = 'member' then
    perform lvng_private.disable_webhooks_of(old.customer_id, old.user_id);
  end if;
  return null;
end $$;

create or replace trigger disable_webhooks after update of role or delete on lvng.memberships
for each row when (old.role <> 'member') execute function lvng_private.disable_webhooks_of_former_admin();

-- No trigger sees a service key expire. Its next job does.
create or replace function lvng_private.abandon_webhooks() returns void
language sql security definer set search_path = '' as $$
  select lvng_private.disable_webhooks_of(
    (lvng_private.abandoned_job() #>> '{actor,customer_id}')::uuid,
    (lvng_private.abandoned_job() #>> '{actor,user_id}')::uuid
  )
$$;

-- Both secrets are ciphertext. The one that is replaced signs too, until the grace is over.
create or replace function lvng_private.store_webhook_secret(p_id uuid, p_secret bytea, p_grace_seconds integer)
returns timestamptz
language plpgsql security definer set search_path = '' as $$
declare
  v_webhook lvng.webhooks := lvng_private.own_webhook(p_id);
  v_overlap_ends_at timestamptz;
begin
  insert into lvng_private.webhook_secrets as s (id, customer_id, secret)
  values (v_webhook.id, v_webhook.customer_id, p_secret)
  on conflict (id) do update set
    secret = excluded.secret, previous_secret = s.secret,
    previous_valid_until = now() + make_interval(secs => p_grace_seconds)
  returning s.previous_valid_until into v_overlap_ends_at;
  return v_overlap_ends_at;
end $$;

create or replace trigger audit_insert after insert on lvng.webhooks
for each row execute function lvng_private.audit('webhook.created', 'id', '~url', 'events');

create or replace trigger audit_update after update on lvng.webhooks
for each row execute function
  lvng_private.audit('webhook.updated', 'id', '~url', 'events', 'enabled', 'disabled_reason', 'actor_id', '~description');

create or replace trigger audit_delete after delete on lvng.webhooks
for each row execute function lvng_private.audit('webhook.deleted', 'id', '~url', 'events');

create or replace trigger audit_rotate after update of previous_valid_until on lvng_private.webhook_secrets
for each row when (new.previous_valid_until is not null)
execute function lvng_private.audit('webhook.secret_rotated', 'id', '~secret');

grant execute on function lvng_private.store_webhook_secret, lvng_private.abandon_webhooks to lvng_request;
