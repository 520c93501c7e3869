-- For each customer, on the operator's model. Null is unlimited.
alter table lvng_private.plans add column tokens_per_day bigint check (tokens_per_day >= 0);
update lvng_private.plans set tokens_per_day = case name when 'free' then 200000 when 'pro' then 5000000 end;

create table lvng.models (
  id uuid primary key default gen_random_uuid(),
  customer_id uuid not null default nullif(current_setting('lvng.customer_id', true), '')::uuid
    references lvng.customers on delete cascade,
  name text not null,
  provider text not null,
  model text not null,
  kind text not null check (kind in ('chat', 'embedding')),
  base_url text,
  api_version text,
  context_size integer,
  has_api_key boolean not null default false,
  is_default boolean not null default false,
  created_at timestamptz not null default now(),
  updated_at timestamptz not null default now(),
  unique (customer_id, id)
);
create unique index models_name_key on lvng.models (customer_id, lower(name));
create unique index models_is_default_key on lvng.models (customer_id, kind) where is_default;
comment on table lvng.models is 'A language or embedding model that the customer has connected.';

create table lvng_private.model_keys (
  id uuid primary key,
  customer_id uuid not null,
  api_key lvng_private.sealed not null,
  foreign key (customer_id, id) references lvng.models (customer_id, id) on delete cascade
);

-- No foreign keys but the customer's: the count outlives what it counted.
create table lvng.token_usage (
  customer_id uuid not null references lvng.customers on delete cascade,
  day date not null,
  -- Whose key was used: the operator's, the customer's, or one that a request brought.
  payer text not null check (payer in ('operator', 'customer', 'request')),
  model text not null,
  agent_id uuid,
  workflow_id uuid,
  api_key_id uuid,
  end_user_id uuid,
  requests integer not null,
  input_tokens bigint not null,
  output_tokens bigint not null,
  constraint token_usage_key
    unique nulls not distinct (customer_id, day, payer, model, agent_id, workflow_id, api_key_id, end_user_id)
);

-- The sums of token_usage, so that checking a budget reads one row however many end users there are.
create table lvng_private.token_totals (
  customer_id uuid not null references lvng.customers on delete cascade,
  day date not null,
  payer text not null,
  tokens bigint not null,
  primary key (customer_id, day, payer)
);

create table lvng_private.token_budgets (
  customer_id uuid primary key references lvng.customers on delete cascade,
  daily_tokens bigint check (daily_tokens >= 0)
);
