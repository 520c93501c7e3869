create table lvng.action_policies (
  id uuid primary key default gen_random_uuid(),
  customer_id uuid not null default nullif(current_setting('lvng.customer_id', true), '')::uuid
    references lvng.customers on delete cascade,
  name text,
  action text not null,
  "when" text,
  decision text not null check (decision in ('allow', 'block', 'pending_approval')),
  enabled boolean not null default true,
  created_at timestamptz not null default now(),
  updated_at timestamptz not null default now(),
  unique (customer_id, id)
);
comment on table lvng.action_policies is 'Allows, blocks or holds the actions that it matches.';

create table lvng.tools (
  id uuid primary key default gen_random_uuid(),
  customer_id uuid not null default nullif(current_setting('lvng.customer_id', true), '')::uuid
    references lvng.customers on delete cascade,
  name text not null,
  description text,
  method text not null,
  url text not null,
  -- Not jsonb, which would reorder the user's keys.
  params json,
  body json,
  parameters json,
  -- These two are as they are shown. Their values are in lvng_private.tool_credentials.
  headers json,
  auth json,
  risk_level text check (risk_level in ('low', 'medium', 'high')),
  confirmation_required boolean not null default false,
  created_at timestamptz not null default now(),
  updated_at timestamptz not null default now(),
  unique (customer_id, id)
);
create unique index tools_name_key on lvng.tools (customer_id, lower(name));
comment on table lvng.tools is 'An HTTP request that the customer has made into an action.';

create table lvng_private.tool_credentials (
  id uuid primary key,
  customer_id uuid not null,
  credentials lvng_private.sealed not null,
  foreign key (customer_id, id) references lvng.tools (customer_id, id) on delete cascade
);

-- No foreign keys but the customer's: the record outlives its workspace, workflow and policy.
create table lvng.action_runs (
  id uuid primary key,
  customer_id uuid not null references lvng.customers on delete cascade,
  workspace_id uuid not null,
  action text not null,
  status text not null check (status in (
    'running', 'succeeded', 'failed', 'interrupted', 'cached', 'skipped', 'blocked',
    'pending_approval', 'approved', 'rejected', 'cancelled'
  )),
  error text,
  dry_run boolean not null,
  execution_id text,
  session_id text,
  metadata jsonb,
  workflow_id uuid,
  run_id uuid,
  node_id text,
  policy_id uuid,
  approval_id uuid,
  actor_id uuid not null,
  api_key_id uuid,
  private_to uuid,
  duration_ms integer,
  created_at timestamptz not null default clock_timestamp(),
  unique (customer_id, id)
);
create index on lvng.action_runs (customer_id, created_at, id);
create index on lvng.action_runs (customer_id, run_id) where run_id is not null;
create index on lvng.action_runs (approval_id) where approval_id is not null;
create index on lvng.action_runs using brin (created_at);
comment on table lvng.action_runs is 'The record of one call of an action.';

-- Apart from the record, because admins see that someone posted in a private conversation, but not what.
create table lvng.action_payloads (
  id uuid primary key,
  customer_id uuid not null,
  args jsonb not null,
  result jsonb,
  bytes integer not null generated always as (octet_length(args::text) + coalesce(octet_length(result::text), 0)) stored,
  private_to uuid,
  unique (customer_id, id),
  foreign key (customer_id, id) references lvng.action_runs (customer_id, id) on delete cascade
);

create table lvng_private.action_fences (
  id uuid primary key,
  customer_id uuid not null,
  key text not null,
  request_hash bytea,
  -- The latest attempt, whose status is the fence's.
  call_id uuid not null,
  -- Until then a twin from the API is turned away.
  claimed_until timestamptz,
  -- While an approval is involved: the arguments that were shown, with their secrets.
  held lvng_private.sealed,
  is_confined boolean not null,
  unique (customer_id, key),
  foreign key (customer_id, call_id) references lvng.action_runs (customer_id, id) on delete cascade
);
create index on lvng_private.action_fences (call_id);
