-- A key's newest row stays, because it holds the last use.
create or replace function lvng_private.sweep_key_usage() returns void
language plpgsql set search_path = '' as $$
begin
  delete from lvng.api_key_usage u
  where u.hour < now() - interval '366 days'
    and exists (select from lvng.api_key_usage newer where newer.api_key_id = u.api_key_id and newer.hour > u.hour);
end $$;

create or replace function lvng_private.sweep_expired_keys() returns void
language plpgsql set search_path = '' as $$
begin
  -- An expired service key leaves its conversations, so that someone else becomes their admin.
  delete from lvng.memberships m using lvng.api_keys k
  where m.kind = 'service' and k.id = m.user_id and k.expires_at < now();
  delete from lvng_private.api_key_secrets where valid_until < now();
end $$;
