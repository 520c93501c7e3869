create or replace trigger touch before update on lvng.platform_integrations
for each row execute function lvng_private.touch();

-- Ciphertext, or null for no config.
create or replace function lvng_private.store_platform_config(p_id uuid, p_config bytea) returns void
language plpgsql security definer set search_path = '' as $$
begin
  perform lvng_private.own_integration(p_id);
  update lvng_private.platform_credentials c
  set config = p_config, config_version = c.config_version + 1, service_url = null where c.id = p_id;
  update lvng.platform_integrations i
  set configured = p_config is not null, connected = null, connection_error = null where i.id = p_id;
  perform lvng_private.resume_integration(p_id, p_from_now => false);
end $$;

create or replace function lvng_private.store_platform_webhook_secret(p_id uuid, p_secret bytea) returns void
language plpgsql security definer set search_path = '' as $$
declare
  v_integration lvng.platform_integrations := lvng_private.own_integration(p_id);
begin
  insert into lvng_private.platform_credentials (id, customer_id, webhook_secret)
  values (p_id, v_integration.customer_id, p_secret)
  on conflict (id) do update set webhook_secret = excluded.webhook_secret;
end $$;

-- A null hash revokes the key. Returns when the key was made.
create or replace function lvng_private.store_platform_key(p_id uuid, p_hash bytea) returns timestamptz
language plpgsql security definer set search_path = '' as $$
declare
  v_created_at timestamptz := case when p_hash is not null then now() end;
begin
  perform lvng_private.own_integration(p_id);
  update lvng_private.platform_credentials c set api_key_hash = p_hash where c.id = p_id;
  update lvng.platform_integrations i set api_key_created_at = v_created_at where i.id = p_id;
  return v_created_at;
end $$;

-- With no error it was a success, and what waits for its next attempt goes now.
create or replace function lvng_private.record_platform_test(p_id uuid, p_config_version integer, p_error text)
returns void
language plpgsql security definer set search_path = '' as $$
begin
  perform lvng_private.own_integration(p_id);
  update lvng.platform_integrations i
  set connected = p_error is null, connection_error = p_error,
    last_connected_at = case when p_error is null then now() else i.last_connected_at end
  from lvng_private.platform_credentials c where i.id = p_id and c.id = p_id and c.config_version = p_config_version;
  if found and p_error is null then
    perform lvng_private.resume_integration(p_id, p_from_now => false);
  end if;
end $$;

create or replace function lvng_private.store_platform_channels(p_id uuid, p_channels jsonb) returns void
language plpgsql security definer set search_path = '' as $$
declare
  v_integration lvng.platform_integrations := lvng_private.own_integration(p_id);
begin
  insert into lvng.platform_channels
    (customer_id, integration_id, platform_channel_id, platform_server_id, channel_name, channel_type, channel_topic)
  select v_integration.customer_id, p_id, c.id, c."serverId", c.name, c.type, c.topic
  from jsonb_to_recordset(p_channels) c (id text, "serverId" text, name text, type text, topic text)
  on conflict (customer_id, integration_id, platform_channel_id) do update set
    platform_server_id = excluded.platform_server_id, channel_name = excluded.channel_name,
    channel_type = excluded.channel_type, channel_topic = excluded.channel_topic;
end $$;

create or replace trigger audit_insert after insert on lvng.platform_integrations
for each row execute function lvng_private.audit('integration.created', 'id', 'platform', 'workspace_id', 'enabled');

create or replace trigger audit_update after update on lvng.platform_integrations
for each row execute function lvng_private.audit('integration.updated', 'id', 'enabled', 'api_key_created_at');

create or replace trigger audit_delete after delete on lvng.platform_integrations
for each row execute function lvng_private.audit('integration.deleted', 'id', 'platform', 'workspace_id');

-- Not when `lvng reencrypt` writes the same secrets anew.
create or replace trigger audit_secrets after update of config, webhook_secret on lvng_private.platform_credentials
for each row when (lvng_private.user_id() is not null)
execute function lvng_private.audit('integration.credentials_changed', 'id', '~config', '~webhook_secret');

grant execute on function
  lvng_private.store_platform_config, lvng_private.store_platform_webhook_secret, lvng_private.store_platform_key,
  lvng_private.record_platform_test, lvng_private.store_platform_channels
to lvng_request;
