-- The number is taken under the conversation's row lock, which is held until the commit. So events
-- commit in the order of their numbers, and one that is rolled back leaves no gap.
create or replace function lvng_private.log_conversation_event(
  p_conversation_id uuid, p_name text, p_subject_id uuid, p_data jsonb
) returns void
language plpgsql set search_path = '' as $$
begin
  with conversation as (
    update lvng.conversations c set last_event_number = c.last_event_number + 1
    where c.id = p_conversation_id and exists (select from lvng.customers where id = c.customer_id)
    returning c.customer_id, c.id, c.last_event_number, case when c.channel_type is not null then c.id end as channel_id
  )
  insert into lvng.events (customer_id, stream_id, number, conversation_id, feature, name, subject_id, data)
  select customer_id, id, last_event_number, id, 'conversations', p_name, p_subject_id,
    p_data || jsonb_build_object('conversation_id', id, 'channel_id', channel_id)
  from conversation;
end $$;

create or replace function lvng_private.log_message_change() returns trigger
language plpgsql security definer set search_path = '' as $$
begin
  perform lvng_private.log_conversation_event(new.conversation_id, tg_argv[0], new.id, jsonb_build_object(
    'id', new.id, 'number', new.number, 'user_id', new.user_id, 'sender_id', new.user_id,
    'content', new.content, 'message_type', new.message_type, 'parent_message_id', new.parent_message_id,
    'metadata', new.metadata, 'created_at', lvng_private.iso_time(new.created_at),
    'edited_at', lvng_private.iso_time(new.edited_at)
  ));
  return null;
end $$;

create or replace trigger log_insert after insert on lvng.messages
for each row execute function lvng_private.log_message_change('message.created');

create or replace trigger log_update after update of content, metadata on lvng.messages
for each row when (old.edited_at is distinct from new.edited_at)
execute function lvng_private.log_message_change('message.updated');

-- The message's earlier events keep their places, and lose all but their ids.
create or replace function lvng_private.log_message_deletion() returns trigger
language plpgsql security definer set search_path = '' as $$
declare
  v_ids jsonb := jsonb_build_object('id', old.id, 'user_id', old.user_id, 'sender_id', old.user_id);
begin
  update lvng.events e
  set data = v_ids || jsonb_build_object('conversation_id', e.conversation_id, 'channel_id', e.data -> 'channel_id', 'deleted', true)
  where e.customer_id = old.customer_id and e.conversation_id = old.conversation_id and e.subject_id = old.id;
  perform lvng_private.log_conversation_event(old.conversation_id, 'message.deleted', old.id, v_ids);
  return null;
end $$;

create or replace trigger log_delete after delete on lvng.messages
for each row when (pg_trigger_depth() = 0 and not lvng_private.is_erasing()) execute function lvng_private.log_message_deletion();

create or replace function lvng_private.log_member_change() returns trigger
language plpgsql security definer set search_path = '' as $$
declare
  v_user_id uuid := coalesce(new.user_id, old.user_id);
  v_ids jsonb := jsonb_build_object('id', v_user_id, 'user_id', v_user_id, 'member_id', v_user_id);
begin
  if tg_op = 'DELETE' then
    perform lvng_private.log_conversation_event(old.conversation_id, 'member.left', null, v_ids);
  else
    perform lvng_private.log_conversation_event(new.conversation_id, 'member.joined', null, v_ids || jsonb_build_object(
      'display_name', (select u.display_name from lvng.users u where u.customer_id = new.customer_id and u.id = new.user_id),
      'role', new.role, 'member_type', new.member_type, 'joined_at', lvng_private.iso_time(new.joined_at)
    ));
  end if;
  return null;
end $$;

create or replace trigger log_change after insert or delete on lvng.conversation_members
for each row when (not lvng_private.is_erasing()) execute function lvng_private.log_member_change();

-- Its readers look, and find that they may read it no longer.
create or replace function lvng_private.announce_stream_end() returns trigger
language plpgsql set search_path = '' as $$
begin
  perform pg_notify('lvng_stream', old.id::text);
  return null;
end $$;

create or replace trigger announce after delete on lvng.conversations
for each row execute function lvng_private.announce_stream_end();
