create or replace function lvng_private.may_change_integrations() returns boolean
language sql stable parallel safe
return lvng_private.is_admin() and lvng_private.may_see('integrations') and lvng_private.may('integrations', 'write');

create or replace function lvng_private.reaches_integration(p_integration lvng.platform_integrations) returns boolean
language sql stable parallel safe
return p_integration.customer_id = lvng_private.customer_id()
  and p_integration.workspace_id = coalesce(lvng_private.workspace_id(), p_integration.workspace_id);

create or replace function lvng_private.is_integration_running(p_integration lvng.platform_integrations) returns boolean
language sql stable set search_path = '' as $$
  select p_integration.enabled and w.enabled from lvng.workspaces w where w.id = p_integration.workspace_id
$$;

-- For the definer functions that change an integration: the row, locked, or the answer that the policies would give.
create or replace function lvng_private.own_integration(p_id uuid) returns lvng.platform_integrations
language plpgsql set search_path = '' as $$
declare
  v_integration lvng.platform_integrations;
begin
  select * into v_integration from lvng.platform_integrations i
  where i.id = p_id and lvng_private.reaches_integration(i) and lvng_private.may_change_integrations() for no key update;
  if not found then
    perform lvng_private.refuse(404, 'Integration not found');
  end if;
  return v_integration;
end $$;

-- What the server needs to speak for an integration. The secrets are ciphertext, in hex.
create or replace function lvng_private.connection_of(p_id uuid) returns jsonb
language sql stable set search_path = '' as $$
  select jsonb_build_object(
    'id', i.id, 'customer_id', i.customer_id, 'platform', i.platform, 'is_running', lvng_private.is_integration_running(i),
    'config', encode(c.config, 'hex'), 'config_version', c.config_version,
    'webhook_secret', encode(c.webhook_secret, 'hex'), 'service_url', c.service_url
  )
  from lvng.platform_integrations i left join lvng_private.platform_credentials c on c.id = i.id where i.id = p_id
$$;

create or replace function lvng_private.own_connection(p_id uuid) returns jsonb
language plpgsql security definer set search_path = '' as $$
declare
  v_integration lvng.platform_integrations := lvng_private.own_integration(p_id);
begin
  return lvng_private.connection_of(v_integration.id);
end $$;

-- These two are for any member, whose work may post through an integration that they cannot manage.
create or replace function lvng_private.connected_platforms(p_workspace_id uuid) returns setof text
language sql stable security definer set search_path = '' as $$
  select i.platform from lvng.platform_integrations i
  where i.customer_id = lvng_private.customer_id() and i.workspace_id = p_workspace_id
    and lvng_private.reaches_integration(i) and i.enabled
  order by 1
$$;

-- `p_channel` is an id or a name. Of two channels that have had that name, the one that was seen last counts.
create or replace function lvng_private.workspace_connection(p_workspace_id uuid, p_platform text, p_channel text)
returns table (connection jsonb, channel_id text)
language sql stable security definer set search_path = '' as $$
  select lvng_private.connection_of(i.id), (
    select c.platform_channel_id from lvng.platform_channels c
    where c.customer_id = i.customer_id and c.integration_id = i.id
      and (c.platform_channel_id = p_channel or lower(p_channel) in (lower(c.channel_name), '#' || lower(c.channel_name)))
    order by c.platform_channel_id = p_channel desc, c.updated_at desc, c.platform_channel_id limit 1
  )
  from lvng.platform_integrations i
  where i.customer_id = lvng_private.customer_id() and i.workspace_id = p_workspace_id and i.platform = p_platform
    and lvng_private.reaches_integration(i)
$$;

grant execute on function
  lvng_private.may_change_integrations, lvng_private.own_connection, lvng_private.connected_platforms,
  lvng_private.workspace_connection
to lvng_request;
