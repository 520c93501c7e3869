-- A key that lists agents keeps only what its scopes allow on agents.
create or replace function lvng_private.scopes_in_force(scopes text[], allowed_agent_ids uuid[]) returns text[]
language sql immutable parallel safe
return case when allowed_agent_ids = '{}' then scopes else array_remove(array[
  case when scopes && '{admin,read,agents:read}' then 'agents:read' end,
  case when scopes && '{admin,write,agents:write}' then 'agents:write' end,
  case when scopes && '{admin,execute,agents:execute}' then 'agents:execute' end
], null) end;

-- Opens every request's transaction. The server passes what it believes the credential stands
-- for; unless all of that still holds, this raises LV401 and the server looks again. That is why
-- the server may cache credentials while a revocation takes effect at once.
--
-- A null customer enters as a person in no tenant, which is enough to accept an invitation.
create or replace function lvng_private.enter(
  p_customer_id uuid,
  p_user_id uuid,
  p_role text,
  p_is_default_customer boolean,
  p_key_hash bytea,
  p_key_updated_at timestamptz,
  p_request_id text,
  -- Of a traded token or a signed URL, which is never a session and never has more than its parent.
  p_pass_scopes text[] default null
) returns void
language plpgsql security definer set search_path = '' as $$
declare
  -- A signed-in person is bound by their role alone.
  v_scopes text := '{admin}';
  v_key_id text := '';
  v_workspace_id text := '';
  v_agent_ids text := '';
  v_ignored text;
begin
  v_ignored := lvng_private.require_request_role();
  if p_key_hash is not null then
    select lvng_private.scopes_in_force(k.scopes, k.allowed_agent_ids)::text, k.id::text,
      coalesce(k.workspace_id::text, ''), k.allowed_agent_ids::text
    into v_scopes, v_key_id, v_workspace_id, v_agent_ids
    from lvng_private.api_key_secrets s
    join lvng.api_keys k on k.id = s.api_key_id
    join lvng.memberships m on m.customer_id = p_customer_id and m.user_id = p_user_id
    where s.hash = p_key_hash and s.valid_until > now()
      and k.customer_id = m.customer_id and k.user_id = m.user_id and k.updated_at = p_key_updated_at
      and k.revoked_at is null and coalesce(k.expires_at, 'infinity') > now()
      and m.role = p_role
      and not exists (select from lvng_private.erasures e where e.pending_id = m.customer_id);
  elsif p_customer_id is not null then
    perform from lvng.memberships m
    join lvng_private.accounts a on a.id = m.user_id
    where m.customer_id = p_customer_id and m.user_id = p_user_id and m.kind = 'user' and m.role = p_role
      and (not p_is_default_customer or a.default_customer_id = p_customer_id)
      and not exists (select from lvng_private.erasures e where e.pending_id = m.customer_id);
  else
    perform from lvng_private.accounts a where a.id = p_user_id;
  end if;

  if not found then
    raise exception 'The credential is no longer what it was' using errcode = 'LV401';
  end if;

  if p_pass_scopes is not null then
    v_scopes := array(
      select scope from unnest(p_pass_scopes) scope where v_scopes::text[] && array['admin', scope, split_part(scope, ':', 2)]
    )::text;
  end if;

  -- An assignment is evaluated directly, where PERFORM would start the executor.
  v_ignored := set_config('lvng.customer_id', coalesce(p_customer_id::text, ''), true)
    || set_config('lvng.user_id', p_user_id::text, true)
    || set_config('lvng.role', coalesce(p_role, ''), true)
    || set_config('lvng.scopes', v_scopes, true)
    || set_config('lvng.is_session', (p_key_hash is null and p_pass_scopes is null)::text, true)
    || set_config('lvng.api_key_id', v_key_id, true)
    || set_config('lvng.workspace_id', v_workspace_id, true)
    || set_config('lvng.agent_ids', v_agent_ids, true)
    || set_config('lvng.request_id', coalesce(p_request_id, ''), true);
end $$;

grant execute on function lvng_private.enter to lvng_request;
