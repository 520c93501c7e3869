create or replace function lvng_private.sweep_invitations() returns void
language plpgsql set search_path = '' as $$
begin
  delete from lvng.invitations where coalesce(accepted_at, expires_at) < now() - interval '30 days';
end $$;
