-- Gives the calling device its next token. The one that it called with lasts until that is first
-- used (see `resolve_key`), so a device that never got the answer can simply call again.
create or replace function lvng_private.renew_device(p_hash bytea, p_fingerprint bytea, p_new_hash bytea, p_new_prefix text)
returns table (id uuid, version integer, expires_at timestamptz)
language plpgsql security definer set search_path = '' as $$
declare
  v_key lvng.api_keys;
begin
  select * into v_key from lvng.api_keys k
  where k.id = lvng_private.api_key_id() and k.kind = 'device' and k.revoked_at is null for no key update;

  -- Of two machines that race with one enrolment token, the second finds it bound.
  update lvng_private.api_key_secrets s set fingerprint = p_fingerprint, valid_until = least(s.valid_until, v_key.expires_at)
  where s.hash = p_hash and s.api_key_id = v_key.id and coalesce(s.fingerprint, p_fingerprint) = p_fingerprint;
  if not found then
    raise exception 'The credential is no longer what it was' using errcode = 'LV401';
  end if;

  delete from lvng_private.api_key_secrets s where s.api_key_id = v_key.id and s.hash <> p_hash;
  insert into lvng_private.api_key_secrets (hash, customer_id, api_key_id, version, fingerprint)
  values (p_new_hash, v_key.customer_id, v_key.id, v_key.version + 1, p_fingerprint);
  return query
    update lvng.api_keys k set version = k.version + 1, key_prefix = p_new_prefix, expires_at = now() + interval '30 days'
    where k.id = v_key.id returning k.id, k.version, k.expires_at;
end $$;

grant execute on function lvng_private.renew_device to lvng_request;
