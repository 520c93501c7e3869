alter table lvng.messages enable row level security, force row level security;

create policy "members read their conversations' messages" on lvng.messages for select to lvng_request
using (
  customer_id = (select lvng_private.customer_id())
  and exists (select from lvng.conversations c where c.id = messages.conversation_id)
);

create policy "members post as themselves" on lvng.messages for insert to lvng_request
with check (
  customer_id = (select lvng_private.customer_id()) and user_id = (select lvng_private.user_id())
  and (select lvng_private.may('conversations', 'write'))
  and exists (select from lvng.conversations c where c.id = messages.conversation_id)
);

create policy "authors edit their messages" on lvng.messages for update to lvng_request
using (
  customer_id = (select lvng_private.customer_id()) and user_id = (select lvng_private.user_id())
  and (select lvng_private.may('conversations', 'write'))
  and exists (select from lvng.conversations c where c.id = messages.conversation_id)
);

create policy "authors delete their messages" on lvng.messages for delete to lvng_request
using (
  customer_id = (select lvng_private.customer_id()) and user_id = (select lvng_private.user_id())
  and (select lvng_private.may('conversations', 'write'))
  and exists (select from lvng.conversations c where c.id = messages.conversation_id)
);

grant select, delete,
  insert (conversation_id, content, message_type, parent_message_id, metadata),
  update (content, metadata)
on lvng.messages to lvng_request;
