alter table lvng.conversations add column last_event_number integer not null default 0;

create table lvng.events (
  id uuid not null default gen_random_uuid(),
  customer_id uuid not null,
  -- A stream's events are numbered from 1, under the lock of the row that the stream is about.
  stream_id uuid not null,
  number integer not null,
  -- Who may read it: the readers of that conversation or run. With neither, whoever may read that
  -- feature in that workspace, and if it is private, only that user.
  conversation_id uuid,
  -- No foreign key: a run writes many events, and a trigger deletes them with it.
  run_id uuid,
  feature text not null,
  workspace_id uuid,
  private_to uuid,
  name text not null,
  -- The row that `data` shows, so that deleting it can find every copy.
  subject_id uuid,
  data jsonb not null,
  created_at timestamptz not null default clock_timestamp(),
  primary key (customer_id, stream_id, number),
  check (num_nonnulls(conversation_id, run_id, workspace_id) = 1),
  foreign key (customer_id, workspace_id) references lvng.workspaces (customer_id, id) on delete cascade,
  foreign key (customer_id, conversation_id) references lvng.conversations (customer_id, id) on delete cascade
);
create index on lvng.events (customer_id, conversation_id, subject_id) where conversation_id is not null;
create index on lvng.events (customer_id, workspace_id) where workspace_id is not null;
create index on lvng.events using brin (created_at);
comment on table lvng.events is 'What happened, written in the transaction that made it happen.';

-- When each piece of housekeeping was last due, so that of all servers one does it.
create table lvng_private.chores (
  name text primary key,
  due_at timestamptz not null
);
