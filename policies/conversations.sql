alter table lvng.conversations enable row level security, force row level security;

-- The other tables of a conversation ask this one, so scope and confinement are checked here for all.
-- The count is 0 only inside the creating statement, which reads the row back before a trigger
-- has seated its creator. Not `exists`, for which Postgres would first list all of the caller's seats.
create policy "members read their conversations and the public channels"
on lvng.conversations for select to lvng_request
using (
  customer_id = (select lvng_private.customer_id()) and (select lvng_private.may_see('conversations'))
  and ((select lvng_private.workspace_id() is null) or workspace_id = (select lvng_private.workspace_id()))
  and (
    channel_type = 'public'
    or (
      select true from lvng.conversation_members m
      where m.conversation_id = conversations.id and m.user_id = (select lvng_private.user_id())
    )
    or (member_count = 0 and created_by = (select lvng_private.user_id()))
  )
);

create policy "members start conversations and channels" on lvng.conversations for insert to lvng_request
with check (
  customer_id = (select lvng_private.customer_id()) and created_by = (select lvng_private.user_id())
  and (select lvng_private.may('conversations', 'write'))
  and ((select lvng_private.workspace_id() is null) or workspace_id = (select lvng_private.workspace_id()))
);

-- Members pass USING and fail WITH CHECK, so they are told 403 where outsiders are told 404.
create policy "a conversation's admin changes it" on lvng.conversations for update to lvng_request
using (customer_id = (select lvng_private.customer_id()) and lvng_private.conversation_role(id) is not null)
with check (lvng_private.conversation_role(id) = 'admin' and (select lvng_private.may('conversations', 'write')));

create policy "a conversation's admin deletes it" on lvng.conversations for delete to lvng_request
using (
  customer_id = (select lvng_private.customer_id()) and lvng_private.conversation_role(id) = 'admin'
  and (select lvng_private.may('conversations', 'write'))
);

grant select, delete,
  insert (conversation_type, name, description, project_id, parent_message_id, settings, direct_with,
    channel_type, workspace_id),
  update (name, description, settings, is_archived)
on lvng.conversations to lvng_request;
