create table lvng.artifacts (
  id uuid primary key default gen_random_uuid(),
  customer_id uuid not null default nullif(current_setting('lvng.customer_id', true), '')::uuid,
  workspace_id uuid not null,
  title text not null constraint artifacts_title_check check (title ~ '\S' and length(title) <= 500),
  content text not null constraint artifacts_content_check check (length(content) <= 500000),
  type text not null constraint artifacts_type_check check (type ~ '\S' and length(type) <= 100),
  status text not null default 'draft'
    constraint artifacts_status_check check (status in ('draft', 'published', 'archived')),
  metadata jsonb not null default '{}' constraint artifacts_metadata_check
    check (jsonb_typeof(metadata) = 'object' and octet_length(metadata::text) <= 300000),
  created_by uuid not null default nullif(current_setting('lvng.user_id', true), '')::uuid,
  created_at timestamptz not null default now(),
  updated_at timestamptz not null default now(),
  unique (customer_id, id),
  constraint artifacts_workspace_id_fkey foreign key (customer_id, workspace_id)
    references lvng.workspaces (customer_id, id) on delete cascade,
  constraint artifacts_created_by_fkey foreign key (customer_id, created_by) references lvng.users on delete cascade
);
create index on lvng.artifacts (customer_id, created_at, id);
create index on lvng.artifacts (customer_id, workspace_id);
comment on table lvng.artifacts is 'A document that a customer''s members share.';
comment on constraint artifacts_title_check on lvng.artifacts is 'must have 1 to 500 characters, not all blank';
comment on constraint artifacts_content_check on lvng.artifacts is 'must have at most 500,000 characters';
comment on constraint artifacts_type_check on lvng.artifacts is 'must have 1 to 100 characters, not all blank';
comment on constraint artifacts_status_check on lvng.artifacts is 'must be draft, published or archived';
comment on constraint artifacts_metadata_check on lvng.artifacts is 'must be a JSON object of at most 256 KB';
