-- A comment on a check constraint is what the caller reads when the check fails. A check on JSON
-- leaves room above 256 KB for the spaces that Postgres writes into it.

create table lvng_private.plans (
  name text primary key,
  -- Requests for each key. Null is unlimited.
  per_minute integer check (per_minute > 0),
  per_hour integer check (per_hour > 0),
  per_day integer check (per_day > 0)
);
insert into lvng_private.plans (name, per_minute, per_hour, per_day) values
  ('free', 60, 500, 5000),
  ('pro', 300, 5000, 50000),
  ('enterprise', 1000, null, null);

create table lvng.customers (
  id uuid primary key default gen_random_uuid(),
  name text not null,
  plan text not null references lvng_private.plans on update cascade,
  created_at timestamptz not null default now()
);
comment on table lvng.customers is 'A tenant.';

-- A person, across all of their customers.
create table lvng_private.accounts (
  id uuid primary key,
  email text,
  display_name text not null,
  default_customer_id uuid references lvng.customers on delete set null,
  created_at timestamptz not null default now()
);
create index on lvng_private.accounts (default_customer_id);

-- The row outlives the membership: it names old messages' authors, and remembers a removal.
create table lvng.users (
  customer_id uuid not null references lvng.customers on delete cascade,
  id uuid not null,
  kind text not null check (kind in ('user', 'service', 'agent')),
  display_name text not null,
  removed_at timestamptz,
  primary key (customer_id, id),
  unique (customer_id, id, kind)
);
comment on table lvng.users is 'Someone who acts, or once acted, in a customer: a person or a service key.';

create table lvng.memberships (
  customer_id uuid not null,
  user_id uuid not null,
  kind text not null default 'user',
  role text not null constraint memberships_role_check check (role in ('owner', 'admin', 'member')),
  email text,
  joined_at timestamptz not null default now(),
  primary key (customer_id, user_id),
  constraint memberships_user_id_fkey foreign key (customer_id, user_id, kind)
    references lvng.users (customer_id, id, kind) on delete cascade
);
create index on lvng.memberships (user_id);
comment on table lvng.memberships is 'A current member of a customer, and their role.';
comment on constraint memberships_role_check on lvng.memberships is 'must be owner, admin or member';

create table lvng.workspaces (
  id uuid primary key default gen_random_uuid(),
  customer_id uuid not null default nullif(current_setting('lvng.customer_id', true), '')::uuid
    references lvng.customers on delete cascade,
  name text not null constraint workspaces_name_check check (name ~ '\S' and length(name) <= 200),
  -- A trigger replaces the empty default with a slug made from the name.
  slug text not null default ''
    constraint workspaces_slug_check check (slug ~ '^[a-z0-9]+([-_][a-z0-9]+)*$' and length(slug) <= 100),
  description text constraint workspaces_description_check check (length(description) <= 10000),
  settings jsonb not null default '{}' constraint workspaces_settings_check
    check (jsonb_typeof(settings) = 'object' and octet_length(settings::text) <= 300000),
  enabled boolean not null default true,
  is_default boolean not null default false,
  created_at timestamptz not null default now(),
  updated_at timestamptz not null default now(),
  unique (customer_id, id),
  constraint workspaces_slug_key unique (customer_id, slug)
);
create unique index workspaces_one_default on lvng.workspaces (customer_id) where is_default;
create index on lvng.workspaces (customer_id, created_at, id);
comment on table lvng.workspaces is 'A group of a customer''s resources.';
comment on constraint workspaces_name_check on lvng.workspaces is 'must have 1 to 200 characters, not all blank';
comment on constraint workspaces_slug_check on lvng.workspaces is
  'must have at most 100 lower-case letters and digits, with single hyphens or underscores between them';
comment on constraint workspaces_description_check on lvng.workspaces is 'must have at most 10,000 characters';
comment on constraint workspaces_settings_check on lvng.workspaces is 'must be a JSON object of at most 256 KB';

create table lvng.invitations (
  id uuid primary key default gen_random_uuid(),
  customer_id uuid not null default nullif(current_setting('lvng.customer_id', true), '')::uuid,
  email text,
  role text not null check (role in ('owner', 'admin', 'member')),
  created_by uuid not null default nullif(current_setting('lvng.user_id', true), '')::uuid,
  created_at timestamptz not null default now(),
  expires_at timestamptz not null,
  accepted_at timestamptz,
  unique (customer_id, id),
  constraint invitations_created_by_fkey foreign key (customer_id, created_by)
    references lvng.memberships on delete cascade
);
create index on lvng.invitations (customer_id, created_by);
comment on table lvng.invitations is 'An offer to join a customer.';

create table lvng_private.invitation_tokens (
  hash bytea primary key,
  customer_id uuid not null,
  invitation_id uuid not null unique,
  foreign key (customer_id, invitation_id) references lvng.invitations (customer_id, id) on delete cascade
);

create table lvng.audit_entries (
  id uuid primary key default gen_random_uuid(),
  customer_id uuid not null references lvng.customers on delete cascade,
  action text not null,
  resource_type text not null,
  resource_id uuid not null,
  changes jsonb not null,
  -- No foreign keys: an entry outlives whatever it names. A null actor is the operator.
  actor_id uuid,
  api_key_id uuid,
  request_id text,
  created_at timestamptz not null default clock_timestamp()
);
create index on lvng.audit_entries (customer_id, created_at, id);
create index on lvng.audit_entries using brin (created_at);
comment on table lvng.audit_entries is 'Who changed what.';
