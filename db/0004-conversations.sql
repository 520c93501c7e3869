create table lvng.conversations (
  id uuid primary key default gen_random_uuid(),
  customer_id uuid not null default nullif(current_setting('lvng.customer_id', true), '')::uuid,
  conversation_type text not null
    constraint conversations_conversation_type_check check (conversation_type in ('direct', 'group', 'project')),
  name text constraint conversations_name_check check (length(name) <= 200),
  description text constraint conversations_description_check check (length(description) <= 10000),
  project_id text constraint conversations_project_id_check check (length(project_id) <= 200),
  parent_conversation_id uuid,
  parent_message_id uuid,
  settings jsonb not null default '{}' constraint conversations_settings_check
    check (jsonb_typeof(settings) = 'object' and octet_length(settings::text) <= 300000),
  is_archived boolean not null default false,
  created_by uuid not null default nullif(current_setting('lvng.user_id', true), '')::uuid,
  -- The other party of a direct conversation.
  direct_with uuid,
  member_count integer not null default 0,
  message_count integer not null default 0,
  last_message_number integer not null default 0,
  created_at timestamptz not null default now(),
  -- Not indexed, so that the update which each message makes touches no index.
  updated_at timestamptz not null default now(),
  unique (customer_id, id),
  constraint conversations_member_ids_check check (
    (conversation_type = 'direct') = (direct_with is not null) and direct_with is distinct from created_by
  ),
  constraint conversations_created_by_fkey foreign key (customer_id, created_by)
    references lvng.users on delete cascade,
  constraint conversations_member_ids_fkey foreign key (customer_id, direct_with)
    references lvng.users on delete cascade
) with (fillfactor = 80);
create unique index conversations_one_direct on lvng.conversations
  (customer_id, least(created_by, direct_with), greatest(created_by, direct_with)) where direct_with is not null;
create index on lvng.conversations (customer_id, parent_conversation_id, parent_message_id)
  where parent_message_id is not null;
comment on table lvng.conversations is 'A thread of messages that only its members see.';
comment on constraint conversations_conversation_type_check on lvng.conversations is 'must be direct, group or project';
comment on constraint conversations_name_check on lvng.conversations is 'must have at most 200 characters';
comment on constraint conversations_description_check on lvng.conversations is 'must have at most 10,000 characters';
comment on constraint conversations_project_id_check on lvng.conversations is 'must have at most 200 characters';
comment on constraint conversations_settings_check on lvng.conversations is 'must be a JSON object of at most 256 KB';
comment on constraint conversations_member_ids_check on lvng.conversations is
  'must name exactly one other member for a direct conversation';

create table lvng.conversation_members (
  customer_id uuid not null default nullif(current_setting('lvng.customer_id', true), '')::uuid,
  conversation_id uuid not null,
  user_id uuid not null,
  role text not null default 'member' check (role in ('admin', 'member')),
  member_type text not null default 'user'
    constraint conversation_members_member_type_check check (member_type in ('user', 'twin', 'agent')),
  joined_at timestamptz not null default clock_timestamp(),
  primary key (customer_id, conversation_id, user_id),
  constraint conversation_members_conversation_id_fkey foreign key (customer_id, conversation_id)
    references lvng.conversations (customer_id, id) on delete cascade,
  constraint conversation_members_member_id_fkey foreign key (customer_id, user_id)
    references lvng.memberships on delete cascade
);
create index on lvng.conversation_members (customer_id, user_id, conversation_id);
comment on table lvng.conversation_members is 'Someone who is in a conversation.';
comment on constraint conversation_members_member_type_check on lvng.conversation_members is
  'must be user, twin or agent';

create table lvng.messages (
  id uuid primary key default gen_random_uuid(),
  customer_id uuid not null default nullif(current_setting('lvng.customer_id', true), '')::uuid,
  conversation_id uuid not null,
  -- Given under the conversation's row lock, so numbers follow the order of commits.
  number integer not null default 0,
  user_id uuid default nullif(current_setting('lvng.user_id', true), '')::uuid,
  content text not null constraint messages_content_check check (content ~ '\S' and length(content) <= 40000),
  message_type text not null default 'user'
    constraint messages_message_type_check check (length(message_type) between 1 and 50),
  parent_message_id uuid,
  metadata jsonb not null default '{}' constraint messages_metadata_check
    check (jsonb_typeof(metadata) = 'object' and octet_length(metadata::text) <= 300000),
  created_at timestamptz not null default now(),
  unique (customer_id, conversation_id, number),
  unique (customer_id, conversation_id, id),
  constraint messages_conversation_id_fkey foreign key (customer_id, conversation_id)
    references lvng.conversations (customer_id, id) on delete cascade,
  constraint messages_user_id_fkey foreign key (customer_id, user_id) references lvng.users on delete cascade,
  constraint messages_parent_message_id_fkey foreign key (customer_id, conversation_id, parent_message_id)
    references lvng.messages (customer_id, conversation_id, id) on delete set null (parent_message_id)
);
-- For GraphQL's order by time, in one conversation and in all.
create index on lvng.messages (customer_id, conversation_id, created_at, id);
create index on lvng.messages (customer_id, created_at, id);
create index on lvng.messages (parent_message_id) where parent_message_id is not null;
comment on table lvng.messages is 'A message in a conversation.';
comment on column lvng.messages.number is 'Its place in the conversation, from 1.';
comment on constraint messages_content_check on lvng.messages is 'must have 1 to 40,000 characters, not all blank';
comment on constraint messages_message_type_check on lvng.messages is 'must have 1 to 50 characters';
comment on constraint messages_metadata_check on lvng.messages is 'must be a JSON object of at most 256 KB';

alter table lvng.conversations add constraint conversations_parent_message_id_fkey
  foreign key (customer_id, parent_conversation_id, parent_message_id)
  references lvng.messages (customer_id, conversation_id, id)
  on delete set null (parent_conversation_id, parent_message_id);

create table lvng.read_receipts (
  customer_id uuid not null default nullif(current_setting('lvng.customer_id', true), '')::uuid,
  conversation_id uuid not null,
  message_id uuid not null,
  user_id uuid not null default nullif(current_setting('lvng.user_id', true), '')::uuid,
  read_at timestamptz not null default now(),
  primary key (customer_id, conversation_id, message_id, user_id),
  constraint read_receipts_message_ids_fkey foreign key (customer_id, conversation_id, message_id)
    references lvng.messages (customer_id, conversation_id, id) on delete cascade,
  constraint read_receipts_user_id_fkey foreign key (customer_id, user_id) references lvng.users on delete cascade
);
comment on table lvng.read_receipts is 'A member has read a message.';

create table lvng.seen_counts (
  customer_id uuid not null,
  conversation_id uuid not null,
  user_id uuid not null,
  seen integer not null,
  primary key (customer_id, conversation_id, user_id),
  foreign key (customer_id, conversation_id) references lvng.conversations (customer_id, id) on delete cascade,
  foreign key (customer_id, user_id) references lvng.users on delete cascade
) with (fillfactor = 80);
comment on table lvng.seen_counts is
  'How many of a conversation''s messages someone wrote or marked as read, so that unread ones need no counting.';
