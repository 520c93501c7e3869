alter table lvng.events enable row level security, force row level security;

create policy "whoever reads a conversation reads its events" on lvng.events for select to lvng_request
using (
  customer_id = (select lvng_private.customer_id())
  and exists (select from lvng.conversations c where c.id = events.conversation_id)
);

-- Only triggers write here.
grant select on lvng.events to lvng_request;
