-- Not a definer: the parent must be a message that the caller can see.
create or replace function lvng_private.find_parent_message() returns trigger
language plpgsql set search_path = '' as $$
begin
  select m.conversation_id into new.parent_conversation_id from lvng.messages m where m.id = new.parent_message_id;
  if not found then
    perform lvng_private.refuse(404, 'parent_message_id names nothing that you can see', 'parent_message_id');
  end if;
  return new;
end $$;

create or replace trigger find_parent_message before insert on lvng.conversations
for each row when (new.parent_message_id is not null) execute function lvng_private.find_parent_message();

create or replace function lvng_private.seat_creator() returns trigger
language plpgsql security definer set search_path = '' as $$
begin
  insert into lvng.conversation_members (customer_id, conversation_id, user_id, role)
  values (new.customer_id, new.id, new.created_by, 'admin');
  return null;
end $$;

create or replace trigger seat_creator after insert on lvng.conversations
for each row execute function lvng_private.seat_creator();

-- The direct conversation between the caller and another, with both in it again if one had left.
create or replace function lvng_private.reopen_direct_conversation(p_other uuid, p_other_type text) returns uuid
language plpgsql security definer set search_path = '' as $$
declare
  v_me uuid := lvng_private.user_id();
  v_id uuid;
begin
  select c.id into v_id from lvng.conversations c
  where c.customer_id = lvng_private.customer_id() and c.direct_with is not null
    and least(c.created_by, c.direct_with) = least(v_me, p_other)
    and greatest(c.created_by, c.direct_with) = greatest(v_me, p_other)
    and lvng_private.may('conversations', 'write') and lvng_private.workspace_id() is null
  for no key update;
  if not found then
    perform lvng_private.refuse(409, 'The conversation was deleted just now: try again');
  end if;

  insert into lvng.conversation_members (conversation_id, user_id, member_type)
  values (v_id, v_me, 'user'), (v_id, p_other, p_other_type)
  on conflict do nothing;
  return v_id;
end $$;

create or replace trigger touch before update of name, description, settings, is_archived on lvng.conversations
for each row execute function lvng_private.touch();

create or replace function lvng.conversations_unread_count(conversation lvng.conversations) returns integer
language sql stable set search_path = '' as $$
  select conversation.message_count - coalesce(
    (select s.seen from lvng.seen_counts s where s.conversation_id = conversation.id), 0
  )
$$;
comment on function lvng.conversations_unread_count is 'Messages by others that the caller has not marked as read.';

grant execute on function lvng_private.reopen_direct_conversation, lvng.conversations_unread_count to lvng_request;
