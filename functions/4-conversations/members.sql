create or replace function lvng_private.admit_conversation_member() returns trigger
language plpgsql security definer set search_path = '' as $$
declare
  v_conversation lvng.conversations;
  v_parties uuid[];
begin
  select * into v_conversation from lvng.conversations c
  where c.customer_id = new.customer_id and c.id = new.conversation_id for no key update;
  v_parties := array[v_conversation.created_by, v_conversation.direct_with];

  -- This trigger runs before the policy does, and its refusals must tell an outsider nothing.
  if lvng_private.user_id() is not null and lvng_private.conversation_role(new.conversation_id) is null
    and not coalesce(v_conversation.member_count = 0, false)
    and not coalesce(v_conversation.direct_with is not null and lvng_private.user_id() = any (v_parties), false)
  then
    perform lvng_private.refuse(404, 'Conversation not found');
  end if;

  if v_conversation.direct_with is not null and new.user_id <> all (v_parties) then
    perform lvng_private.refuse(409, 'A direct conversation takes no more members');
  end if;

  perform from lvng.memberships m
  where m.customer_id = new.customer_id and m.user_id = new.user_id
    and (m.kind = 'agent') = (new.member_type in ('twin', 'agent'));
  if not found then
    perform lvng_private.refuse(404, format('This customer has no such %s to add', new.member_type), 'member_id');
  end if;
  return new;
end $$;

create or replace trigger admit before insert on lvng.conversation_members
for each row execute function lvng_private.admit_conversation_member();

-- However a member came or went: keeps the count, keeps an admin, and deletes what nobody is left to read.
create or replace function lvng_private.settle_conversation_members() returns trigger
language plpgsql security definer set search_path = '' as $$
declare
  v_customer_id uuid := coalesce(new.customer_id, old.customer_id);
  v_conversation_id uuid := coalesce(new.conversation_id, old.conversation_id);
  v_count integer;
  v_is_public boolean;
begin
  update lvng.conversations c set member_count = c.member_count + case tg_op when 'INSERT' then 1 else -1 end
  where c.id = v_conversation_id and exists (select from lvng.customers where id = v_customer_id)
  returning c.member_count, c.channel_type is not distinct from 'public' into v_count, v_is_public;

  if v_count > 1000 then
    perform lvng_private.refuse(409, 'A conversation has at most 1,000 members');
  elsif tg_op = 'DELETE' and not v_is_public and not exists (
    select from lvng.conversation_members m
    where m.customer_id = v_customer_id and m.conversation_id = v_conversation_id and m.member_type = 'user'
  ) then
    delete from lvng.conversations c where c.id = v_conversation_id;
  elsif v_count > 0 and not exists (
    select from lvng.conversation_members m
    where m.customer_id = v_customer_id and m.conversation_id = v_conversation_id and m.role = 'admin'
  ) then
    update lvng.conversation_members heir set role = 'admin'
    where heir.customer_id = v_customer_id and heir.conversation_id = v_conversation_id and heir.user_id = (
      select m.user_id from lvng.conversation_members m
      join lvng.memberships ms on ms.customer_id = m.customer_id and ms.user_id = m.user_id
      where m.customer_id = v_customer_id and m.conversation_id = v_conversation_id and ms.kind = 'user'
      order by m.joined_at limit 1
    );
  end if;
  return null;
end $$;

create or replace trigger settle after insert or delete on lvng.conversation_members
for each row when (not lvng_private.is_erasing()) execute function lvng_private.settle_conversation_members();
