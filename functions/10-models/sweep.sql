create or replace function lvng_private.sweep_token_usage() returns void
language plpgsql set search_path = '' as $$
begin
  delete from lvng.token_usage where day < now() - interval '13 months';
  delete from lvng_private.token_totals where day < now() - interval '2 days';
end $$;
