create schema lvng_api;
comment on schema lvng_api is 'All the SQL that an app may rely on. A later release keeps everything in it working.';
grant usage on schema lvng_api to lvng_request;

create domain lvng_api.user_ref as uuid;
create domain lvng_api.workspace_ref as uuid;

-- The app's ledger. It keeps each text, so that a backup can build the app's schemas again.
create table lvng_private.app_migrations (
  title text primary key,
  checksum text not null,
  sql text not null,
  -- `lvng dev` applied it, and it is in no file.
  is_draft boolean not null default false,
  applied_at timestamptz not null default clock_timestamp()
);

-- A regclass follows a table that is renamed, and a backup holds it by name.
create table lvng_private.app_tables (
  relation regclass primary key,
  is_shared boolean not null,
  -- What `configure_table` was last given.
  settings jsonb not null default '{}'
);

-- The jobs and events in the app's code, which SQL cannot read. Running servers keep this current.
create table lvng_private.app_declarations (
  kind text not null check (kind in ('job', 'event')),
  name text not null,
  settings jsonb not null,
  seen_at timestamptz not null default now(),
  primary key (kind, name)
);

create table lvng_private.app_counters (
  customer_id uuid not null references lvng.customers on delete cascade,
  name text not null,
  value bigint not null,
  primary key (customer_id, name)
);

-- Changes of an app's rows that have no number yet. It has no foreign key, because every write would pay for one.
create table lvng_private.row_changes (
  id bigint generated always as identity primary key,
  customer_id uuid not null,
  relation regclass not null,
  old_row jsonb,
  new_row jsonb,
  depth integer not null,
  created_at timestamptz not null default clock_timestamp()
) with (autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 5000);

create table lvng_private.table_streams (
  customer_id uuid not null references lvng.customers on delete cascade,
  relation regclass not null,
  id uuid not null unique default gen_random_uuid(),
  last_number integer not null,
  primary key (customer_id, relation)
) with (fillfactor = 70);

-- These hold whole rows, with the columns that nobody may read, because a policy may depend on any column.
create table lvng_private.row_events (
  customer_id uuid not null,
  stream_id uuid not null,
  number integer not null,
  id uuid not null default gen_random_uuid(),
  old_row jsonb,
  new_row jsonb,
  created_at timestamptz not null,
  primary key (customer_id, stream_id, number)
);
create index on lvng_private.row_events using brin (created_at);

create type lvng_private.row_event as (
  number integer, id uuid, name text, row_id uuid, old_row jsonb, new_row jsonb, created_at timestamptz,
  -- The row has been deleted, by this event or a later one.
  is_gone boolean
);

alter table lvng_private.app_counters alter customer_id set (n_distinct = -0.001);
alter table lvng_private.row_changes alter customer_id set (n_distinct = -0.001);
alter table lvng_private.table_streams alter customer_id set (n_distinct = -0.001);
alter table lvng_private.row_events alter customer_id set (n_distinct = -0.001);

alter table lvng.workflow_runs add column is_restricted boolean not null default false;
comment on column lvng.workflow_runs.is_restricted is 'It holds an app''s rows, so only the one it acts as and admins see it.';

alter table lvng.webhooks add column saved_scopes text[] not null default '{}';
comment on column lvng.webhooks.saved_scopes is 'Those of whoever last saved it. They decide which of an app''s events it gets.';

-- The audit log tells whether a key saved it. A webhook with no entry left gets an app's events once it is saved again.
alter table lvng.webhooks disable trigger user;
update lvng.webhooks w set saved_scopes = coalesce((
  select case when a.api_key_id is null then '{admin}' else (select k.scopes from lvng.api_keys k where k.id = a.api_key_id) end
  from lvng.audit_entries a
  where a.customer_id = w.customer_id and a.resource_id = w.id and a.actor_id = w.actor_id
    and a.action in ('webhook.created', 'webhook.updated')
  order by a.created_at desc limit 1
), '{}');
alter table lvng.webhooks enable trigger user;
alter table lvng.webhooks alter saved_scopes
  set default coalesce(nullif(current_setting('lvng.scopes', true), ''), '{}')::text[];
