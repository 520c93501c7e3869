-- Null is unlimited.
alter table lvng_private.plans add column runs_per_month integer check (runs_per_month >= 0);
update lvng_private.plans set runs_per_month = case name when 'free' then 1000 when 'pro' then 25000 end;

create table lvng_private.run_counts (
  customer_id uuid not null references lvng.customers on delete cascade,
  month date not null,
  -- See `count_run`.
  part integer not null,
  runs bigint not null,
  primary key (customer_id, month, part)
) with (fillfactor = 50);

create table lvng.workflows (
  id uuid primary key default gen_random_uuid(),
  customer_id uuid not null default nullif(current_setting('lvng.customer_id', true), '')::uuid,
  workspace_id uuid not null,
  name text not null,
  description text,
  version text not null,
  status text not null default 'active' check (status in ('active', 'archived')),
  revision integer,
  latest_revision integer not null default 0,
  created_by uuid not null default nullif(current_setting('lvng.user_id', true), '')::uuid,
  created_at timestamptz not null default now(),
  updated_at timestamptz not null default now(),
  unique (customer_id, id),
  constraint workflows_name_key unique (customer_id, name),
  constraint workflows_workspace_id_fkey foreign key (customer_id, workspace_id)
    references lvng.workspaces (customer_id, id) on delete cascade,
  constraint workflows_created_by_fkey foreign key (customer_id, created_by) references lvng.users on delete cascade
);
-- With the workspace, which the policy reads, a count needs only the index.
create index on lvng.workflows (customer_id, created_at, id) include (workspace_id);
comment on table lvng.workflows is 'A graph of steps that can be run.';
comment on column lvng.workflows.version is 'A label of the user''s own.';
comment on column lvng.workflows.revision is 'The live one. Null while there are only drafts.';

create table lvng.workflow_revisions (
  customer_id uuid not null default nullif(current_setting('lvng.customer_id', true), '')::uuid,
  workflow_id uuid not null,
  number integer not null default 0,
  -- Not jsonb, which would reorder the user's keys.
  definition json not null,
  -- What starting a run needs, without parsing the definition.
  input_schema jsonb,
  node_count integer not null,
  names_secrets boolean not null,
  -- See functions/8-workflows/reach.sql.
  callees text[] not null,
  created_by uuid not null default nullif(current_setting('lvng.user_id', true), '')::uuid,
  created_at timestamptz not null default now(),
  published_at timestamptz,
  primary key (customer_id, workflow_id, number),
  constraint workflow_revisions_workflow_id_fkey foreign key (customer_id, workflow_id)
    references lvng.workflows (customer_id, id) on delete cascade
);
comment on table lvng.workflow_revisions is 'A definition as it was saved. It never changes.';

create table lvng.workflow_runs (
  id uuid primary key,
  customer_id uuid not null,
  workflow_id uuid not null,
  workspace_id uuid not null,
  revision integer not null,
  status text not null default 'running'
    check (status in ('running', 'pending_approval', 'completed', 'failed', 'terminated')),
  inputs jsonb not null,
  outputs jsonb,
  error text,
  failed_node_id text,
  session_id text,
  source text not null check (source in ('api', 'schedule', 'trigger', 'action')),
  source_id uuid,
  -- What makes a source start it once: the instant, the event, or an Idempotency-Key's hash.
  source_key text,
  started_by uuid not null,
  -- The rest of who it acts as, and of where it came from: see `lvng_private.job_origin`.
  is_confined boolean not null,
  key_id uuid,
  private_to uuid,
  depth integer not null,
  -- The span that started it, when the server is traced.
  traceparent text default nullif(current_setting('lvng.traceparent', true), ''),
  -- The one job that may work on it, and when it next needs one.
  job_id bigint,
  due_at timestamptz,
  waits_for_run_id uuid,
  deadline_at timestamptz not null default now() + interval '90 days',
  last_event_number integer not null default 0,
  started_at timestamptz not null default clock_timestamp(),
  finished_at timestamptz,
  unique (customer_id, id),
  constraint workflow_runs_workflow_id_fkey foreign key (customer_id, workflow_id)
    references lvng.workflows (customer_id, id) on delete cascade
) with (fillfactor = 70);
-- Led by customer_id, it would pass for the way to one run while the table is small, and plans are kept.
create index on lvng.workflow_runs (workflow_id, started_at, id);
create unique index workflow_runs_once on lvng.workflow_runs (source_id, source_key) where source_key is not null;
create index on lvng.workflow_runs (customer_id, workflow_id, session_id, started_at) where session_id is not null;
create index on lvng.workflow_runs (customer_id) where job_id is not null;
create index on lvng.workflow_runs (customer_id, due_at) where due_at is not null and job_id is null;
create index on lvng.workflow_runs (due_at) where due_at is not null and job_id is null;
create index on lvng.workflow_runs (waits_for_run_id) where waits_for_run_id is not null;
comment on table lvng.workflow_runs is 'One run of a workflow.';

create table lvng.workflow_steps (
  customer_id uuid not null,
  run_id uuid not null,
  -- In the order in which they began.
  number integer not null,
  node_id text not null,
  -- How often the run had been through this node before.
  occurrence integer not null,
  status text not null check (status in ('running', 'waiting', 'completed', 'failed', 'cancelled')),
  attempts integer not null,
  -- Those made before the run was last retried.
  earlier_attempts integer not null,
  output jsonb,
  error text,
  -- Replaying these three in this order gives the run's state.
  branch text,
  variables jsonb,
  completion_number integer,
  wake_at timestamptz,
  approval_id uuid,
  started_at timestamptz not null,
  finished_at timestamptz,
  primary key (customer_id, run_id, number),
  constraint workflow_steps_run_id_fkey foreign key (customer_id, run_id)
    references lvng.workflow_runs (customer_id, id) on delete cascade
);
comment on table lvng.workflow_steps is 'One pass of a run through a node.';

create table lvng.approvals (
  id uuid primary key default gen_random_uuid(),
  customer_id uuid not null,
  workspace_id uuid not null,
  kind text not null check (kind in ('node', 'action')),
  workflow_id uuid,
  run_id uuid,
  node_id text,
  prompt text not null,
  action text,
  args jsonb,
  status text not null default 'pending' check (status in ('pending', 'approved', 'rejected', 'cancelled')),
  requested_by uuid not null,
  requested_by_key_id uuid,
  private_to uuid,
  decided_by uuid,
  comment text,
  created_at timestamptz not null default clock_timestamp(),
  decided_at timestamptz,
  unique (customer_id, id),
  constraint approvals_workspace_id_fkey foreign key (customer_id, workspace_id)
    references lvng.workspaces (customer_id, id) on delete cascade,
  constraint approvals_run_id_fkey foreign key (customer_id, run_id)
    references lvng.workflow_runs (customer_id, id) on delete cascade
);
create index on lvng.approvals (customer_id, status, created_at);
create index on lvng.approvals (customer_id, run_id) where run_id is not null;
comment on table lvng.approvals is 'A question that waits for a person: an approval node''s, or an action that a policy holds.';

create table lvng.workflow_schedules (
  id uuid primary key default gen_random_uuid(),
  customer_id uuid not null default nullif(current_setting('lvng.customer_id', true), '')::uuid,
  workflow_id uuid not null,
  cron_expression text not null,
  timezone text not null,
  inputs jsonb not null,
  missed_execution_policy text not null check (missed_execution_policy in ('skip', 'run_immediately', 'queue')),
  enabled boolean not null,
  next_run_at timestamptz,
  last_run_at timestamptz,
  last_error text,
  actor_id uuid not null default nullif(current_setting('lvng.user_id', true), '')::uuid,
  actor_workspace_id uuid,
  actor_key_id uuid,
  -- Set while a job is on its way to start what is due.
  job_id bigint,
  created_at timestamptz not null default now(),
  updated_at timestamptz not null default now(),
  constraint workflow_schedules_workflow_id_fkey foreign key (customer_id, workflow_id)
    references lvng.workflows (customer_id, id) on delete cascade
);
create index on lvng.workflow_schedules (customer_id, workflow_id);
create index on lvng.workflow_schedules (next_run_at) where enabled and job_id is null;
comment on table lvng.workflow_schedules is 'Runs a workflow at the times of a cron expression.';

create table lvng.workflow_triggers (
  id uuid primary key default gen_random_uuid(),
  customer_id uuid not null default nullif(current_setting('lvng.customer_id', true), '')::uuid,
  workflow_id uuid not null,
  type text not null check (type in ('event', 'webhook')),
  event text,
  -- The feature whose scope it takes to read that event.
  event_feature text,
  "when" text,
  enabled boolean not null,
  last_error text,
  actor_id uuid not null default nullif(current_setting('lvng.user_id', true), '')::uuid,
  actor_workspace_id uuid,
  actor_key_id uuid,
  created_at timestamptz not null default now(),
  updated_at timestamptz not null default now(),
  unique (customer_id, id),
  constraint workflow_triggers_event_check check ((type = 'event') = (event is not null)),
  constraint workflow_triggers_workflow_id_fkey foreign key (customer_id, workflow_id)
    references lvng.workflows (customer_id, id) on delete cascade
);
create index on lvng.workflow_triggers (customer_id, workflow_id);
create index on lvng.workflow_triggers (customer_id, event) where enabled;
comment on table lvng.workflow_triggers is 'Runs a workflow when an event happens, or when a secret URL is posted to.';
comment on constraint workflow_triggers_event_check on lvng.workflow_triggers is
  'is required for a trigger of type event, and is for no other';

create table lvng_private.trigger_tokens (
  hash bytea primary key,
  customer_id uuid not null,
  trigger_id uuid not null unique,
  foreign key (customer_id, trigger_id) references lvng.workflow_triggers (customer_id, id) on delete cascade
);
