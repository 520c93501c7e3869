alter table lvng.conversation_members enable row level security, force row level security;

-- The other tables of a conversation ask this one, so the scope is checked here for all of them.
create policy "members see who is in their conversations" on lvng.conversation_members for select to lvng_request
using (
  customer_id = (select lvng_private.customer_id())
  and (select lvng_private.may_see('conversations') and lvng_private.workspace_id() is null)
  and (user_id = (select lvng_private.user_id()) or lvng_private.conversation_role(conversation_id) is not null)
);

create policy "members add members" on lvng.conversation_members for insert to lvng_request
with check (
  customer_id = (select lvng_private.customer_id()) and (select lvng_private.may('conversations', 'write'))
  and lvng_private.conversation_role(conversation_id) is not null
);

create policy "members leave, and admins remove others" on lvng.conversation_members for delete to lvng_request
using (
  customer_id = (select lvng_private.customer_id())
  and (select lvng_private.may('conversations', 'write') and lvng_private.workspace_id() is null)
  and (user_id = (select lvng_private.user_id()) or lvng_private.conversation_role(conversation_id) = 'admin')
);

grant select, insert (conversation_id, user_id, member_type), delete on lvng.conversation_members to lvng_request;
