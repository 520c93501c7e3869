alter table lvng.api_keys
  -- No foreign key: dropping a deleted agent from the list could widen the key to all of them.
  add column allowed_agent_ids uuid[] not null default '{}',
  add column identity_mode text not null default 'identified'
    check (identity_mode in ('anonymous', 'identified', 'required')),
  add column end_user_limit_per_minute integer check (end_user_limit_per_minute > 0);

create table lvng.agents (
  id uuid primary key default gen_random_uuid(),
  customer_id uuid not null default nullif(current_setting('lvng.customer_id', true), '')::uuid,
  workspace_id uuid not null,
  name text not null,
  -- A trigger replaces the empty default with a slug made from the name.
  slug text not null default ''
    constraint agents_slug_check check (slug ~ '^[a-z0-9]+([-_][a-z0-9]+)*$' and length(slug) <= 100),
  description text,
  system_prompt text,
  -- These name things as the user wrote them, and are looked up at each turn.
  model text,
  tools text[] not null,
  knowledge_bases text[] not null,
  mcp_servers text[] not null,
  can_spawn text[] not null,
  confirm_before text[] not null,
  guardrails jsonb not null,
  max_steps integer not null,
  max_context_size integer not null,
  temperature double precision,
  memory boolean not null,
  status text not null check (status in ('draft', 'published', 'paused')),
  remote_url text,
  -- As they are shown. Their values are in lvng_private.agent_credentials.
  remote_headers jsonb,
  metadata jsonb not null,
  created_by uuid not null default nullif(current_setting('lvng.user_id', true), '')::uuid,
  created_at timestamptz not null default clock_timestamp(),
  updated_at timestamptz not null default clock_timestamp(),
  unique (customer_id, id),
  constraint agents_slug_key unique (customer_id, slug),
  constraint agents_workspace_id_fkey foreign key (customer_id, workspace_id)
    references lvng.workspaces (customer_id, id) on delete cascade,
  constraint agents_created_by_fkey foreign key (customer_id, created_by) references lvng.users on delete cascade
);
create index on lvng.agents (customer_id, workspace_id);
comment on table lvng.agents is 'A model with instructions and tools.';
comment on constraint agents_slug_check on lvng.agents is
  'must have at most 100 lower-case letters and digits, with single hyphens or underscores between them';

create table lvng_private.agent_credentials (
  id uuid primary key,
  customer_id uuid not null,
  headers lvng_private.sealed not null,
  foreign key (customer_id, id) references lvng.agents (customer_id, id) on delete cascade
);

create table lvng.end_users (
  id uuid primary key default gen_random_uuid(),
  customer_id uuid not null references lvng.customers on delete cascade,
  external_id text,
  email text,
  phone text,
  name text,
  metadata jsonb not null default '{}' constraint end_users_metadata_check check (octet_length(metadata::text) <= 300000),
  created_at timestamptz not null default clock_timestamp(),
  updated_at timestamptz not null default clock_timestamp(),
  unique (customer_id, id),
  constraint end_users_external_id_key unique (customer_id, external_id),
  constraint end_users_external_id_check check (num_nonnulls(external_id, email, phone) > 0)
);
create index on lvng.end_users (customer_id, email) where email is not null;
create index on lvng.end_users (customer_id, phone) where phone is not null;
create index on lvng.end_users (customer_id, created_at, id);
comment on table lvng.end_users is 'Someone who talks to agents through the customer''s own product.';
comment on constraint end_users_external_id_check on lvng.end_users is 'or email or phone is required';
comment on constraint end_users_metadata_check on lvng.end_users is 'must be a JSON object of at most 256 KB';

create table lvng.agent_sessions (
  id uuid primary key,
  customer_id uuid not null,
  user_id uuid not null,
  agent_id uuid,
  -- Of a chat with no agent. Any other session is in its agent's workspace.
  workspace_id uuid,
  end_user_id uuid,
  key text not null,
  title text not null,
  -- The message that it answers, when a conversation began it.
  conversation_id uuid,
  message_id uuid,
  confirmation jsonb,
  escalation_reason text,
  status text not null generated always as (
    case when escalation_reason is not null then 'escalated' when confirmation is not null then 'needs_input' else 'active' end
  ) stored,
  message_count integer not null default 0,
  -- The one turn that may write to it, and when another may take its place.
  turn_id uuid,
  turn_until timestamptz,
  created_at timestamptz not null default clock_timestamp(),
  updated_at timestamptz not null default clock_timestamp(),
  unique (customer_id, id),
  unique nulls not distinct (customer_id, key, user_id, agent_id, workspace_id, end_user_id),
  check (num_nonnulls(agent_id, workspace_id) = 1),
  constraint agent_sessions_user_id_fkey foreign key (customer_id, user_id) references lvng.users on delete cascade,
  constraint agent_sessions_agent_id_fkey foreign key (customer_id, agent_id)
    references lvng.agents (customer_id, id) on delete cascade,
  constraint agent_sessions_workspace_id_fkey foreign key (customer_id, workspace_id)
    references lvng.workspaces (customer_id, id) on delete cascade,
  constraint agent_sessions_end_user_id_fkey foreign key (customer_id, end_user_id)
    references lvng.end_users (customer_id, id) on delete cascade,
  constraint agent_sessions_message_id_fkey foreign key (customer_id, conversation_id, message_id)
    references lvng.messages (customer_id, conversation_id, id) on delete cascade
) with (fillfactor = 70);
create index on lvng.agent_sessions (customer_id, user_id, created_at);
create index on lvng.agent_sessions (customer_id, agent_id);
create index on lvng.agent_sessions (end_user_id) where end_user_id is not null;
create index on lvng.agent_sessions (message_id) where message_id is not null;
create index on lvng.agent_sessions (customer_id) where escalation_reason is not null;
comment on table lvng.agent_sessions is 'One caller''s talk with an agent.';
comment on column lvng.agent_sessions.key is 'The `session_id` that continues it.';

create table lvng.agent_messages (
  id uuid primary key,
  customer_id uuid not null,
  session_id uuid not null,
  number integer not null,
  role text not null check (role in ('user', 'assistant', 'tool')),
  content text not null,
  -- The admin who answered in the agent's place.
  author_id uuid,
  tool_calls jsonb,
  -- A call is saved together with the row for its result, so that no interruption can part them.
  call_id text,
  tool text,
  status text check (status in (
    'pending', 'needs_confirmation', 'confirmed', 'succeeded', 'failed', 'rejected', 'held', 'interrupted'
  )),
  approval_id uuid,
  -- What the provider wants back with this message, such as the signatures of its reasoning.
  provider_data jsonb,
  created_at timestamptz not null default clock_timestamp(),
  unique (customer_id, session_id, number),
  constraint agent_messages_session_id_fkey foreign key (customer_id, session_id)
    references lvng.agent_sessions (customer_id, id) on delete cascade
);
create index on lvng.agent_messages (session_id) where status in ('pending', 'needs_confirmation', 'confirmed', 'held');
comment on table lvng.agent_messages is 'A message or a tool''s result in a session.';
comment on constraint agent_messages_session_id_fkey on lvng.agent_messages is '@foreignFieldName messages';

create table lvng.agent_tasks (
  id uuid primary key default gen_random_uuid(),
  customer_id uuid not null,
  session_id uuid not null,
  title text not null,
  description text,
  status text not null default 'pending'
    check (status in ('pending', 'in_progress', 'needs_input', 'completed', 'failed', 'cancelled')),
  result text,
  error text,
  -- The rest of who it acts as, and of where it came from: see `lvng_private.job_origin`.
  actor_workspace_id uuid,
  origin jsonb not null,
  created_at timestamptz not null default clock_timestamp(),
  updated_at timestamptz not null default clock_timestamp(),
  finished_at timestamptz,
  constraint agent_tasks_session_id_fkey foreign key (customer_id, session_id)
    references lvng.agent_sessions (customer_id, id) on delete cascade
);
create index on lvng.agent_tasks (session_id);
create index on lvng.agent_tasks (customer_id, created_at, id);
create index on lvng.agent_tasks (customer_id) where status in ('pending', 'in_progress');
comment on table lvng.agent_tasks is 'A turn that an agent takes in the background.';
comment on constraint agent_tasks_session_id_fkey on lvng.agent_tasks is '@foreignFieldName tasks';

create table lvng.agent_memories (
  id uuid primary key default gen_random_uuid(),
  customer_id uuid not null,
  agent_id uuid not null,
  -- Whose turn wrote it. It is about them, unless it is about an end user.
  user_id uuid not null,
  end_user_id uuid,
  content text not null,
  created_at timestamptz not null default clock_timestamp(),
  constraint agent_memories_agent_id_fkey foreign key (customer_id, agent_id)
    references lvng.agents (customer_id, id) on delete cascade,
  constraint agent_memories_user_id_fkey foreign key (customer_id, user_id) references lvng.users on delete cascade,
  constraint agent_memories_end_user_id_fkey foreign key (customer_id, end_user_id)
    references lvng.end_users (customer_id, id) on delete cascade
);
create index on lvng.agent_memories (customer_id, agent_id, coalesce(end_user_id, user_id));
create index on lvng.agent_memories (end_user_id) where end_user_id is not null;
comment on table lvng.agent_memories is 'A note that an agent keeps about one caller or end user.';

-- Every new message asks which agents are in its conversation.
create index on lvng.conversation_members (customer_id, conversation_id) where member_type <> 'user';

alter table lvng.workflow_runs add column usage jsonb;
comment on column lvng.workflow_runs.usage is 'The tokens of its agent nodes.';
