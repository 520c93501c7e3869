alter table lvng.read_receipts enable row level security, force row level security;

create policy "members see their conversations' receipts" on lvng.read_receipts for select to lvng_request
using (
  customer_id = (select lvng_private.customer_id())
  and exists (select from lvng.conversations c where c.id = read_receipts.conversation_id)
);

create policy "members mark messages as read for themselves" on lvng.read_receipts for insert to lvng_request
with check (
  customer_id = (select lvng_private.customer_id()) and user_id = (select lvng_private.user_id())
  and (select lvng_private.may('conversations', 'write'))
  and exists (select from lvng.conversations c where c.id = read_receipts.conversation_id)
);

grant select, insert (conversation_id, message_id) on lvng.read_receipts to lvng_request;
