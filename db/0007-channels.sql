-- A channel is a conversation in a workspace. Its topic is the description.
alter table lvng.conversations
  add column channel_type text,
  add column workspace_id uuid,
  drop constraint conversations_conversation_type_check,
  add constraint conversations_conversation_type_check
    check (conversation_type in ('direct', 'group', 'project', 'channel')),
  add constraint conversations_channel_type_check check (
    case conversation_type
      when 'channel' then coalesce(channel_type in ('public', 'private'), false) and workspace_id is not null
      else channel_type is null and workspace_id is null
    end
  ),
  drop constraint conversations_name_check,
  add constraint conversations_name_check
    check (length(name) <= 200 and (channel_type is null or coalesce(name ~ '\S', false))),
  add constraint conversations_workspace_id_fkey foreign key (customer_id, workspace_id)
    references lvng.workspaces (customer_id, id) on delete cascade;
create index on lvng.conversations (customer_id, workspace_id) where workspace_id is not null;
comment on constraint conversations_conversation_type_check on lvng.conversations is
  'must be direct, group, project or channel';
comment on constraint conversations_channel_type_check on lvng.conversations is 'must be public or private';
comment on constraint conversations_name_check on lvng.conversations is
  'must have at most 200 characters, and not be blank for a channel';
comment on table lvng.conversations is
  'A thread of messages that only its members see. The whole customer is in a public channel.';

alter table lvng.messages add column edited_at timestamptz;
