alter table lvng.api_keys enable row level security, force row level security;

create policy "signed-in users see their keys, and admins all" on lvng.api_keys for select to lvng_request
using (
  customer_id = (select lvng_private.customer_id()) and (select lvng_private.is_session())
  and (user_id = (select lvng_private.user_id()) or (select lvng_private.is_admin()))
);

create policy "users make their own keys, and admins service keys" on lvng.api_keys for insert to lvng_request
with check (
  customer_id = (select lvng_private.customer_id()) and created_by = (select lvng_private.user_id())
  and lvng_private.may_change_key(kind, user_id)
);

-- The guard trigger adds that another user's key can only be revoked.
create policy "whoever sees a key may revoke it" on lvng.api_keys for update to lvng_request
using (
  customer_id = (select lvng_private.customer_id()) and (select lvng_private.is_session())
  and (user_id = (select lvng_private.user_id()) or (select lvng_private.is_admin()))
);

grant select,
  insert (kind, environment, key_prefix, name, scopes, workspace_id, allowed_ips, allowed_origins,
    rate_limit_per_minute, expires_at, allowed_agent_ids, identity_mode, end_user_limit_per_minute),
  update (key_prefix, version, revoked_at, name, scopes, workspace_id, allowed_ips, allowed_origins,
    rate_limit_per_minute, expires_at, allowed_agent_ids, identity_mode, end_user_limit_per_minute)
on lvng.api_keys to lvng_request;
