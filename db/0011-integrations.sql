create table lvng.platform_integrations (
  id uuid primary key default gen_random_uuid(),
  customer_id uuid not null default nullif(current_setting('lvng.customer_id', true), '')::uuid,
  workspace_id uuid not null,
  platform text not null,
  configured boolean not null default false,
  enabled boolean not null default true,
  connected boolean,
  last_connected_at timestamptz,
  connection_error text,
  api_key_created_at timestamptz,
  created_at timestamptz not null default now(),
  updated_at timestamptz not null default now(),
  unique (customer_id, id),
  constraint platform_integrations_platform_key unique (customer_id, workspace_id, platform),
  constraint platform_integrations_workspace_id_fkey foreign key (customer_id, workspace_id)
    references lvng.workspaces (customer_id, id) on delete cascade
);
comment on table lvng.platform_integrations is 'A workspace''s connection to a chat platform.';
comment on column lvng.platform_integrations.connected is 'Null until its config has been tried.';

create table lvng_private.platform_credentials (
  id uuid primary key,
  customer_id uuid not null,
  config lvng_private.sealed,
  -- What was learned with an older config says nothing about this one.
  config_version integer not null default 0,
  webhook_secret lvng_private.sealed,
  api_key_hash bytea unique,
  -- Where the platform, in a verified event, has asked for posts to go.
  service_url text,
  foreign key (customer_id, id) references lvng.platform_integrations (customer_id, id) on delete cascade
);

create table lvng.platform_channels (
  id uuid primary key default gen_random_uuid(),
  customer_id uuid not null,
  integration_id uuid not null,
  platform_channel_id text not null,
  platform_server_id text,
  channel_name text not null,
  channel_type text not null default 'text',
  channel_topic text,
  auto_sync_messages boolean not null default false,
  sync_direction text check (sync_direction in ('inbound', 'outbound', 'both')),
  created_at timestamptz not null default now(),
  updated_at timestamptz not null default now(),
  unique (customer_id, id),
  unique (customer_id, integration_id, platform_channel_id),
  constraint platform_channels_integration_id_fkey foreign key (customer_id, integration_id)
    references lvng.platform_integrations (customer_id, id) on delete cascade
);
comment on table lvng.platform_channels is 'A channel on a chat platform.';
comment on column lvng.platform_channels.sync_direction is 'inbound, outbound or both. Null counts as both.';

-- A channel's tie to a conversation, under the channel's id. It is apart from the channel because
-- every admin sees that, and the conversation may be private.
create table lvng_private.platform_mappings (
  id uuid primary key,
  customer_id uuid not null,
  conversation_id uuid not null,
  actor_id uuid not null,
  -- The one job that is sending.
  send_job_id bigint,
  send_after timestamptz,
  send_failures integer not null default 0,
  send_error text,
  -- Each poll hands a new turn to the next, so there is one line of them.
  poll_turn uuid,
  poll_since timestamptz not null default now(),
  poll_position text,
  poll_failures integer not null default 0,
  poll_error text,
  unique (customer_id, id),
  foreign key (customer_id, id) references lvng.platform_channels (customer_id, id) on delete cascade,
  foreign key (customer_id, conversation_id) references lvng.conversations (customer_id, id) on delete cascade,
  foreign key (customer_id, actor_id) references lvng.users on delete cascade
) with (fillfactor = 70);
create index on lvng_private.platform_mappings (customer_id, conversation_id);

-- Which message there is which message here. A row outlives its message, so that a late
-- redelivery does not bring the message back.
create table lvng_private.platform_messages (
  customer_id uuid not null,
  channel_id uuid not null,
  platform_message_id text not null,
  -- Long text is several messages on the side that it went to. From 1.
  part integer not null,
  message_id uuid,
  is_inbound boolean not null,
  -- Only what a poll has seen can be missed by a later one: a bridge's messages may never be listed.
  is_polled boolean not null default false,
  thread_id text,
  -- Inbound, the time of the last change, in seconds. Outbound, a hash of the text that was sent.
  changed_at double precision,
  text_hash text,
  created_at timestamptz not null default clock_timestamp(),
  primary key (channel_id, platform_message_id, part),
  foreign key (customer_id, channel_id) references lvng_private.platform_mappings (customer_id, id) on delete cascade
);
create index on lvng_private.platform_messages (channel_id, message_id);
create index on lvng_private.platform_messages (channel_id, created_at) where is_polled;

-- A message that was written, edited or deleted here, until the platform has caught up with it.
create table lvng_private.platform_outbox (
  id bigint generated always as identity,
  customer_id uuid not null,
  channel_id uuid not null,
  message_id uuid not null,
  created_at timestamptz not null default now(),
  primary key (channel_id, id),
  foreign key (customer_id, channel_id) references lvng_private.platform_mappings (customer_id, id) on delete cascade
);
