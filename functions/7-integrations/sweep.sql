create or replace function lvng_private.sweep_platform_outbox() returns void
language plpgsql set search_path = '' as $$
begin
  delete from lvng_private.platform_outbox where created_at < now() - interval '7 days';
end $$;
