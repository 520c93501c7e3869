create or replace function lvng_private.sweep_erasures() returns void
language plpgsql set search_path = '' as $$
begin
  perform lvng_private.queue_erasures();
end $$;
