alter table lvng.conversation_members enable row level security, force row level security;

-- The policy of conversations asks this one, so this one cannot ask back. The first branch saves a
-- function call on the rows that it asks for.
create policy "members see who is in their conversations" on lvng.conversation_members for select to lvng_request
using (
  customer_id = (select lvng_private.customer_id()) and (select lvng_private.may_see('conversations'))
  and (
    user_id = (select case when lvng_private.workspace_id() is null then lvng_private.user_id() end)
    or lvng_private.conversation_role(conversation_id) is not null
  )
);

create policy "members add members" on lvng.conversation_members for insert to lvng_request
with check (
  customer_id = (select lvng_private.customer_id()) and (select lvng_private.may('conversations', 'write'))
  and lvng_private.conversation_role(conversation_id) is not null
);

create policy "members leave, and admins remove others" on lvng.conversation_members for delete to lvng_request
using (
  customer_id = (select lvng_private.customer_id()) and (select lvng_private.may('conversations', 'write'))
  and case lvng_private.conversation_role(conversation_id)
    when 'admin' then true
    when 'member' then user_id = (select lvng_private.user_id())
  end
);

grant select, insert (conversation_id, user_id, member_type), delete on lvng.conversation_members to lvng_request;
