create table lvng.secrets (
  id uuid primary key default gen_random_uuid(),
  customer_id uuid not null,
  workspace_id uuid not null,
  workflow_id uuid,
  name text not null,
  created_at timestamptz not null default now(),
  updated_at timestamptz not null default now(),
  unique (customer_id, id),
  constraint secrets_name_key unique nulls not distinct (customer_id, workspace_id, workflow_id, name),
  constraint secrets_workspace_id_fkey foreign key (customer_id, workspace_id)
    references lvng.workspaces (customer_id, id) on delete cascade,
  constraint secrets_workflow_id_fkey foreign key (customer_id, workflow_id)
    references lvng.workflows (customer_id, id) on delete cascade
);
create index on lvng.secrets (customer_id, workflow_id) where workflow_id is not null;
comment on table lvng.secrets is 'The name of a value that actions can use, and nobody can read.';
comment on column lvng.secrets.workflow_id is 'Null when it is for the whole workspace.';

create table lvng_private.secret_values (
  id uuid primary key,
  customer_id uuid not null,
  value lvng_private.sealed not null,
  foreign key (customer_id, id) references lvng.secrets (customer_id, id) on delete cascade
);
