-- A user changes their own keys, and admins the customer's service keys.
create or replace function lvng_private.may_change_key(kind text, user_id uuid) returns boolean
language sql stable parallel safe
return lvng_private.is_session()
  and case kind when 'service' then lvng_private.is_admin() else user_id = lvng_private.user_id() end;

create or replace function lvng_private.admit_key() returns trigger
language plpgsql security definer set search_path = '' as $$
declare
  v_active integer;
begin
  -- Racing requests must count each other's keys, and a removal must see this one to revoke it.
  perform pg_advisory_xact_lock(hashtextextended('lvng.api_keys' || new.customer_id, 0));
  perform from lvng.memberships m where m.customer_id = new.customer_id and m.user_id = new.created_by for key share;
  if not found then
    perform lvng_private.refuse(403, 'You are not a member of this customer');
  end if;

  select count(*) into v_active from lvng.api_keys k
  where k.customer_id = new.customer_id and k.kind = new.kind and (k.kind = 'service' or k.user_id = new.user_id)
    and k.revoked_at is null and coalesce(k.expires_at, 'infinity') > now();

  if new.kind = 'user' and v_active >= 10 then
    perform lvng_private.refuse(409, 'A user has at most 10 active keys: revoke one first');
  elsif new.kind = 'device' and v_active >= 100 then
    perform lvng_private.refuse(409, 'A user has at most 100 active devices: revoke one first');
  elsif new.kind = 'service' then
    if not lvng_private.is_admin() then
      perform lvng_private.refuse(403, 'Only an admin makes a service key', 'kind');
    elsif v_active >= 100 then
      perform lvng_private.refuse(409, 'A customer has at most 100 active service keys: revoke one first');
    end if;
    new.user_id := new.id;
    insert into lvng.users (customer_id, id, kind, display_name) values (new.customer_id, new.id, 'service', new.name);
    insert into lvng.memberships (customer_id, user_id, kind, role) values (new.customer_id, new.id, 'service', 'member');
  end if;
  return new;
end $$;

create or replace trigger admit before insert on lvng.api_keys
for each row execute function lvng_private.admit_key();

create or replace function lvng_private.guard_key() returns trigger
language plpgsql set search_path = '' as $$
begin
  if current_user <> 'lvng_request' then
    return new;
  end if;
  if 'admin' = any (new.scopes) and new.scopes is distinct from old.scopes and not lvng_private.is_admin() then
    perform lvng_private.refuse(403, 'Only an admin gives a key the admin scope', 'scopes');
  end if;

  if tg_op = 'UPDATE' then
    new.revoked_at := coalesce(old.revoked_at, new.revoked_at);
    if new.revoked_at is null or to_jsonb(new) - 'revoked_at' <> to_jsonb(old) - 'revoked_at' then
      if not lvng_private.may_change_key(old.kind, old.user_id) then
        perform lvng_private.refuse(403, 'Another user''s key can be revoked, but not changed or rotated');
      elsif old.revoked_at is not null or old.expires_at <= now() then
        perform lvng_private.refuse(409, 'A revoked or expired key cannot be changed: make a new one');
      elsif old.kind = 'device' and (new.version, new.expires_at) is distinct from (old.version, old.expires_at) then
        perform lvng_private.refuse(409, 'A device''s token is rotated and renewed by its heartbeat');
      end if;
    end if;
  end if;
  return new;
end $$;

create or replace trigger guard before insert or update on lvng.api_keys
for each row execute function lvng_private.guard_key();

-- `enter` compares updated_at, so every server notices a change to a key that it has cached.
create or replace trigger touch before update on lvng.api_keys
for each row execute function lvng_private.touch();

create or replace function lvng_private.sync_service_principal() returns trigger
language plpgsql security definer set search_path = '' as $$
begin
  if tg_op = 'DELETE' or new.revoked_at is not null then
    delete from lvng.memberships m where m.customer_id = old.customer_id and m.user_id = old.id and m.kind = 'service';
  elsif new.kind = 'service' then
    update lvng.users u set display_name = new.name where u.customer_id = new.customer_id and u.id = new.id;
    update lvng.memberships m set role = case when 'admin' = any (new.scopes) then 'admin' else 'member' end
    where m.customer_id = new.customer_id and m.user_id = new.id;
  end if;
  return null;
end $$;

create or replace trigger sync_service_principal after insert or update or delete on lvng.api_keys
for each row execute function lvng_private.sync_service_principal();

-- Without this, a new invitation would bring the old keys back to life.
create or replace function lvng_private.revoke_keys_of_removed_member() returns trigger
language plpgsql security definer set search_path = '' as $$
begin
  update lvng.api_keys k set revoked_at = now()
  where k.customer_id = old.customer_id and k.user_id = old.user_id and k.revoked_at is null
    and exists (select from lvng.customers c where c.id = old.customer_id);
  return null;
end $$;

create or replace trigger revoke_keys after delete on lvng.memberships
for each row when (old.kind = 'user') execute function lvng_private.revoke_keys_of_removed_member();

-- Stores the secret of the key's current version. Earlier ones end within the grace.
create or replace function lvng_private.store_key_secret(p_key_id uuid, p_hash bytea, p_grace_seconds integer)
returns void
language plpgsql security definer set search_path = '' as $$
declare
  v_key lvng.api_keys;
begin
  select * into v_key from lvng.api_keys k
  where k.id = p_key_id and k.customer_id = lvng_private.customer_id() and lvng_private.may_change_key(k.kind, k.user_id);
  if not found then
    perform lvng_private.refuse(404, 'API key not found');
  end if;

  update lvng_private.api_key_secrets s
  set valid_until = least(s.valid_until, now() + make_interval(secs => p_grace_seconds))
  where s.api_key_id = p_key_id;
  insert into lvng_private.api_key_secrets (hash, customer_id, api_key_id, version)
  values (p_hash, v_key.customer_id, v_key.id, v_key.version);
end $$;

create or replace trigger audit_insert after insert on lvng.api_keys
for each row execute function lvng_private.audit('api_key.created', 'id', 'name', 'kind', 'scopes', 'workspace_id');

-- Heartbeats would drown the rest.
create or replace trigger audit_update after update on lvng.api_keys
for each row when (new.kind <> 'device' or new.version = old.version) execute function lvng_private.audit(
  'api_key.updated', 'id',
  'name', 'scopes', 'workspace_id', 'allowed_ips', 'allowed_origins', 'rate_limit_per_minute', '~expires_at',
  'allowed_agent_ids', 'identity_mode', 'end_user_limit_per_minute'
);

create or replace trigger audit_rotate after update of version on lvng.api_keys
for each row when (new.kind <> 'device' or old.version = 1) execute function lvng_private.audit('api_key.rotated', 'id', 'version');

create or replace trigger audit_revoke after update of revoked_at on lvng.api_keys
for each row execute function lvng_private.audit('api_key.revoked', 'id', '~revoked_at');

create or replace trigger audit_delete after delete on lvng.api_keys
for each row execute function lvng_private.audit('api_key.deleted', 'id', 'name');

grant execute on function lvng_private.may_change_key, lvng_private.store_key_secret to lvng_request;
