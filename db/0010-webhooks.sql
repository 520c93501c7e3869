-- `lvng reencrypt` finds every column of this type. Its table needs `customer_id` and `id`.
create domain lvng_private.sealed as bytea;

create table lvng.webhooks (
  id uuid primary key default gen_random_uuid(),
  customer_id uuid not null default nullif(current_setting('lvng.customer_id', true), '')::uuid,
  url text not null,
  events text[] not null,
  description text,
  enabled boolean not null default true,
  disabled_reason text,
  actor_id uuid not null default nullif(current_setting('lvng.user_id', true), '')::uuid,
  created_at timestamptz not null default now(),
  updated_at timestamptz not null default now(),
  unique (customer_id, id),
  constraint webhooks_actor_id_fkey foreign key (customer_id, actor_id) references lvng.users on delete cascade
);
comment on table lvng.webhooks is 'An endpoint that events are posted to.';
comment on column lvng.webhooks.actor_id is 'Whoever last saved it. It gets the events that they may read.';

create table lvng_private.webhook_secrets (
  id uuid primary key,
  customer_id uuid not null,
  secret lvng_private.sealed not null,
  previous_secret lvng_private.sealed,
  previous_valid_until timestamptz,
  foreign key (customer_id, id) references lvng.webhooks (customer_id, id) on delete cascade
);

create table lvng.webhook_deliveries (
  id uuid primary key default gen_random_uuid(),
  customer_id uuid not null,
  webhook_id uuid not null,
  event_id uuid not null,
  event text not null,
  -- Where the event is in the log, which holds the only copy of its data. Null for a test.
  stream_id uuid,
  event_number integer,
  actor_id uuid not null,
  is_private boolean not null,
  status text not null default 'pending' check (status in ('pending', 'succeeded', 'failed')),
  attempts integer not null default 0,
  next_attempt_at timestamptz default clock_timestamp(),
  -- The job that is sending it now.
  job_id bigint,
  response_status integer,
  error text,
  attempt_log jsonb not null default '[]',
  delivered_at timestamptz,
  created_at timestamptz not null default clock_timestamp(),
  check ((status = 'pending') = (next_attempt_at is not null)),
  constraint webhook_deliveries_webhook_id_fkey foreign key (customer_id, webhook_id)
    references lvng.webhooks (customer_id, id) on delete cascade
);
create index on lvng.webhook_deliveries (customer_id, webhook_id, created_at, id);
create index on lvng.webhook_deliveries (webhook_id, next_attempt_at) where next_attempt_at is not null;
create index on lvng.webhook_deliveries (webhook_id) where job_id is not null;
create index on lvng.webhook_deliveries using brin (created_at);
comment on table lvng.webhook_deliveries is 'One event on its way to one endpoint.';
