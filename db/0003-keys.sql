create table lvng.api_keys (
  id uuid primary key default gen_random_uuid(),
  customer_id uuid not null default nullif(current_setting('lvng.customer_id', true), '')::uuid,
  -- Who the key acts as. A service key is its own principal, so a trigger sets this to `id`.
  user_id uuid not null default nullif(current_setting('lvng.user_id', true), '')::uuid,
  created_by uuid not null default nullif(current_setting('lvng.user_id', true), '')::uuid,
  kind text not null check (kind in ('user', 'service')),
  name text not null,
  environment text not null check (environment in ('live', 'test')),
  key_prefix text not null,
  scopes text[] not null,
  workspace_id uuid,
  -- An empty list is no restriction.
  allowed_ips text[] not null default '{}',
  allowed_origins text[] not null default '{}',
  rate_limit_per_minute integer check (rate_limit_per_minute > 0),
  version integer not null default 1,
  expires_at timestamptz,
  revoked_at timestamptz,
  created_at timestamptz not null default now(),
  updated_at timestamptz not null default now(),
  unique (customer_id, id),
  constraint api_keys_user_id_fkey foreign key (customer_id, user_id) references lvng.users on delete cascade,
  constraint api_keys_created_by_fkey foreign key (customer_id, created_by) references lvng.users on delete cascade,
  -- Clearing the column instead would widen the key to every workspace.
  constraint api_keys_workspace_id_fkey foreign key (customer_id, workspace_id)
    references lvng.workspaces (customer_id, id) on delete cascade
);
create index on lvng.api_keys (customer_id, user_id);
create index on lvng.api_keys (customer_id, workspace_id) where workspace_id is not null;
comment on table lvng.api_keys is 'An API key. The key itself is shown once and never stored.';

-- A key has more than one only while a rotation's grace lasts.
create table lvng_private.api_key_secrets (
  hash bytea primary key,
  customer_id uuid not null,
  api_key_id uuid not null,
  version integer not null,
  valid_until timestamptz not null default 'infinity',
  unique (api_key_id, version),
  foreign key (customer_id, api_key_id) references lvng.api_keys (customer_id, id) on delete cascade
);

-- One row serves the usage chart, the last use, and the plan's hour and day windows.
create table lvng.api_key_usage (
  customer_id uuid not null,
  api_key_id uuid not null,
  hour timestamptz not null,
  requests bigint not null,
  last_used_at timestamptz not null,
  primary key (api_key_id, hour),
  constraint api_key_usage_api_key_id_fkey foreign key (customer_id, api_key_id)
    references lvng.api_keys (customer_id, id) on delete cascade
) with (fillfactor = 70);
create index on lvng.api_key_usage (customer_id);
comment on table lvng.api_key_usage is 'A key''s requests in one hour.';
