-- Fails the delivery that this job was sending. Those behind it get a new job.
create or replace function lvng_private.give_up_delivery(p_webhook_id uuid, p_error text) returns void
language plpgsql security definer set search_path = '' as $$
begin
  update lvng.webhook_deliveries d set status = 'failed', next_attempt_at = null, job_id = null, error = p_error
  where d.webhook_id = p_webhook_id and d.job_id = lvng_private.job_id();
  if found then
    perform lvng_private.wake_webhook(w) from lvng.webhooks w where w.id = p_webhook_id;
  end if;
end $$;

grant execute on function lvng_private.give_up_delivery to lvng_request;
