-- Deletes what has outlived its stated time. When servers call it at once, one does the work.
create or replace function lvng_private.sweep() returns boolean
language plpgsql security definer set search_path = '' as $$
begin
  if not pg_try_advisory_xact_lock(hashtextextended('lvng.sweep', 0)) then
    return false;
  end if;
  delete from lvng_private.idempotent_answers where created_at < now() - interval '24 hours';
  delete from lvng_private.analytics_events where received_at < now() - interval '30 days';
  delete from lvng_private.api_key_secrets where valid_until < now();
  delete from lvng.invitations where coalesce(accepted_at, expires_at) < now() - interval '30 days';
  delete from lvng.audit_entries where created_at < now() - interval '90 days';
  -- A key's newest row stays, because it holds the last use.
  delete from lvng.api_key_usage u
  where u.hour < now() - interval '366 days'
    and exists (select from lvng.api_key_usage newer where newer.api_key_id = u.api_key_id and newer.hour > u.hour);
  return true;
end $$;
