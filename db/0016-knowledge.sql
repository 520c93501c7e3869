create table lvng.knowledge_bases (
  id uuid primary key default gen_random_uuid(),
  customer_id uuid not null default nullif(current_setting('lvng.customer_id', true), '')::uuid,
  workspace_id uuid not null,
  name text not null,
  description text,
  is_default boolean not null default false,
  file_count integer not null default 0,
  passage_count integer not null default 0,
  -- The text search configurations that its passages were stemmed with, so that a query can be too.
  languages text[] not null default '{}',
  created_at timestamptz not null default now(),
  updated_at timestamptz not null default now(),
  unique (customer_id, id),
  constraint knowledge_bases_workspace_id_fkey foreign key (customer_id, workspace_id)
    references lvng.workspaces (customer_id, id) on delete cascade
);
create unique index knowledge_bases_name_key on lvng.knowledge_bases (customer_id, lower(name));
create unique index knowledge_bases_is_default_key on lvng.knowledge_bases (customer_id, workspace_id) where is_default;
comment on table lvng.knowledge_bases is 'Documents that are searched together.';

create table lvng.knowledge_files (
  id uuid primary key default gen_random_uuid(),
  customer_id uuid not null default nullif(current_setting('lvng.customer_id', true), '')::uuid,
  knowledge_base_id uuid not null,
  name text not null,
  format text not null check (format in ('markdown', 'text', 'csv', 'html', 'pdf', 'docx')),
  size_bytes integer not null,
  status text not null default 'indexing' check (status in ('indexing', 'ready', 'failed')),
  error text,
  passage_count integer not null default 0,
  language text,
  -- The provider and model that all of its passages have vectors of.
  embedded_with text,
  embedding_error text,
  has_job boolean not null default false,
  attempts integer not null default 0,
  created_by uuid not null default nullif(current_setting('lvng.user_id', true), '')::uuid,
  created_at timestamptz not null default clock_timestamp(),
  updated_at timestamptz not null default now(),
  unique (customer_id, id),
  constraint knowledge_files_knowledge_base_id_fkey foreign key (customer_id, knowledge_base_id)
    references lvng.knowledge_bases (customer_id, id) on delete cascade,
  constraint knowledge_files_created_by_fkey foreign key (customer_id, created_by) references lvng.users on delete cascade
);
create index on lvng.knowledge_files (customer_id, knowledge_base_id, created_at, id);
create index on lvng.knowledge_files (customer_id, created_at) where status = 'indexing';
comment on table lvng.knowledge_files is 'A document in a knowledge base.';

-- A file's bytes, until it has been read.
create table lvng_private.knowledge_uploads (
  customer_id uuid not null,
  file_id uuid not null,
  part integer not null,
  bytes bytea not null,
  primary key (customer_id, file_id, part),
  foreign key (customer_id, file_id) references lvng.knowledge_files (customer_id, id) on delete cascade
);
alter table lvng_private.knowledge_uploads alter bytes set storage external;

create table lvng.knowledge_passages (
  customer_id uuid not null,
  knowledge_base_id uuid not null,
  -- Random, so that the first rows of the key are a fair sample of a base.
  id uuid not null default gen_random_uuid(),
  file_id uuid not null,
  number integer not null,
  -- Its stemmed words, and one lexeme that names its base: with that, the index narrows to the tenant.
  terms tsvector not null,
  content text not null,
  primary key (customer_id, knowledge_base_id, id),
  foreign key (customer_id, file_id) references lvng.knowledge_files (customer_id, id) on delete cascade
-- Ranking reads thousands of rows, and could not afford to decompress each.
) with (toast_tuple_target = 8160);
create unique index on lvng.knowledge_passages (customer_id, file_id, number);
-- Every search reads all of the pending list, several times.
create index knowledge_passages_terms on lvng.knowledge_passages using gin (terms) with (gin_pending_list_limit = 512);

create table lvng.knowledge_vectors (
  customer_id uuid not null,
  knowledge_base_id uuid not null,
  passage_id uuid not null,
  space text not null,
  -- One bit for the sign of each number. Comparing these picks the few vectors that are worth reading.
  signs bit varying not null,
  -- 32-bit floats, little-endian, scaled to a length of 1.
  vector bytea not null,
  primary key (customer_id, knowledge_base_id, passage_id),
  foreign key (customer_id, knowledge_base_id, passage_id) references lvng.knowledge_passages on delete cascade
);
alter table lvng.knowledge_vectors alter vector set storage external;
