create or replace function lvng_private.sweep_deliveries() returns void
language plpgsql set search_path = '' as $$
begin
  delete from lvng.webhook_deliveries where created_at < now() - interval '30 days';
end $$;

create or replace function lvng_private.sweep_webhook_secrets() returns void
language plpgsql set search_path = '' as $$
begin
  update lvng_private.webhook_secrets set previous_secret = null, previous_valid_until = null
  where previous_valid_until < now();
end $$;
