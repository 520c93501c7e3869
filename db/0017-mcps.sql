create table lvng.mcp_servers (
  id uuid primary key default gen_random_uuid(),
  customer_id uuid not null default nullif(current_setting('lvng.customer_id', true), '')::uuid
    references lvng.customers on delete cascade,
  name text not null,
  -- The name as it stands in its actions' names.
  slug text not null,
  description text,
  type text not null check (type in ('http', 'sse')),
  -- As it is shown. The headers' values are in lvng_private.mcp_credentials.
  config json not null,
  -- When its tools were last asked for. Null while a job is to ask.
  checked_at timestamptz,
  error text,
  created_at timestamptz not null default now(),
  updated_at timestamptz not null default now(),
  unique (customer_id, id),
  constraint mcp_servers_name_key unique (customer_id, slug)
);
comment on table lvng.mcp_servers is 'A remote MCP server, whose tools are actions.';

create table lvng_private.mcp_credentials (
  id uuid primary key,
  customer_id uuid not null,
  headers lvng_private.sealed not null,
  foreign key (customer_id, id) references lvng.mcp_servers (customer_id, id) on delete cascade
);

create table lvng.mcp_tools (
  customer_id uuid not null,
  mcp_server_id uuid not null,
  slug text not null,
  name text not null,
  description text not null,
  input_schema json not null,
  risk_level text not null check (risk_level in ('low', 'medium', 'high')),
  primary key (customer_id, mcp_server_id, slug),
  foreign key (customer_id, mcp_server_id) references lvng.mcp_servers (customer_id, id) on delete cascade
);
