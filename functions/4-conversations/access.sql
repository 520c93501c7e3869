-- The caller's role in a conversation, or null. Everyone is a member of a public channel, and a
-- customer's admin is an admin of each channel that they are in. A definer, because the policy of
-- conversation_members cannot read its own table.
create or replace function lvng_private.conversation_role(p_conversation_id uuid) returns text
language plpgsql stable security definer set search_path = '' as $$
begin
  return (
    select case
      when c.channel_type is not null and lvng_private.is_admin() then 'admin' else coalesce(m.role, 'member')
    end
    from lvng.conversations c
    left join lvng.conversation_members m
      on m.customer_id = c.customer_id and m.conversation_id = c.id and m.user_id = lvng_private.user_id()
    where c.customer_id = lvng_private.customer_id() and c.id = p_conversation_id
      and (m.role is not null or c.channel_type = 'public')
      and (lvng_private.workspace_id() is null or c.workspace_id = lvng_private.workspace_id())
  );
end $$;

-- Changes to a conversation take turns on its row. Returns the caller's role in it, as it is once
-- the lock is held, and answers 404 to everyone else.
create or replace function lvng_private.lock_conversation(p_conversation_id uuid) returns text
language plpgsql security definer set search_path = '' as $$
declare
  v_role text;
begin
  perform from lvng.conversations c
  where c.id = p_conversation_id and c.customer_id = lvng_private.customer_id() for no key update;
  v_role := lvng_private.conversation_role(p_conversation_id);
  if v_role is null then
    perform lvng_private.refuse(404, 'Conversation not found');
  end if;
  return v_role;
end $$;

-- Removing a member ends in their conversations. Taking those first, as every other change does,
-- keeps the two from deadlocking.
create or replace function lvng_private.lock_conversations_of(p_user_id uuid) returns void
language plpgsql security definer set search_path = '' as $$
begin
  perform from lvng.conversations c
  join lvng.conversation_members m on m.customer_id = c.customer_id and m.conversation_id = c.id
  where m.customer_id = lvng_private.customer_id() and m.user_id = p_user_id and lvng_private.may_administer()
  order by c.id for no key update of c;
end $$;

grant execute on function
  lvng_private.conversation_role, lvng_private.lock_conversation, lvng_private.lock_conversations_of
to lvng_request;
