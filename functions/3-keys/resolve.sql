-- Runs before there is a scope. `outcome` is for the log: the caller is never told which it was.
create or replace function lvng_private.resolve_key(p_hash bytea, p_fingerprint bytea)
returns table (
  outcome text, id uuid, customer_id uuid, user_id uuid, kind text, role text, email text,
  scopes text[], workspace_id uuid, allowed_ips text[], allowed_origins text[], version integer,
  updated_at text, expires_at timestamptz, fingerprint bytea, rate_limit_per_minute integer,
  allowed_agent_ids uuid[], identity_mode text, end_user_limit_per_minute integer,
  plan_per_minute integer, plan_per_hour integer, plan_per_day integer,
  used_this_hour bigint, used_today bigint
)
language plpgsql security definer set search_path = '' as $$
begin
  -- The first use of a device's token is always looked up, and ends the one before it.
  if p_fingerprint is not null then
    delete from lvng_private.api_key_secrets older using lvng_private.api_key_secrets s
    where s.hash = p_hash and s.fingerprint = p_fingerprint and older.api_key_id = s.api_key_id and older.version < s.version;
  end if;

  return query
    select
      case
        when k.revoked_at is not null or m.role is null then 'revoked'
        when k.expires_at <= now() then 'expired'
        when s.valid_until <= now() then 'rotated'
        when s.fingerprint is distinct from p_fingerprint and s.fingerprint is not null then 'another device'
        else 'valid'
      end,
      k.id, k.customer_id, k.user_id, k.kind, m.role, m.email,
      lvng_private.scopes_in_force(k.scopes, k.allowed_agent_ids), k.workspace_id, k.allowed_ips, k.allowed_origins, s.version,
      k.updated_at::text, k.expires_at, s.fingerprint, k.rate_limit_per_minute,
      k.allowed_agent_ids, k.identity_mode, k.end_user_limit_per_minute,
      p.per_minute, p.per_hour, p.per_day,
      used.this_hour, used.today
    from lvng_private.api_key_secrets s
    join lvng.api_keys k on k.id = s.api_key_id
    join lvng.customers c on c.id = k.customer_id
    join lvng_private.plans p on p.name = c.plan
    left join lvng.memberships m on m.customer_id = k.customer_id and m.user_id = k.user_id
    cross join lateral (
      select coalesce(sum(u.requests) filter (where u.hour >= date_trunc('hour', now(), 'UTC')), 0)::bigint as this_hour,
        coalesce(sum(u.requests), 0)::bigint as today
      from lvng.api_key_usage u where u.api_key_id = k.id and u.hour >= date_trunc('day', now(), 'UTC')
    ) used
    where s.hash = p_hash;
end $$;

grant execute on function lvng_private.resolve_key to lvng_request;
