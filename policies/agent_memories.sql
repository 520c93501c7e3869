alter table lvng.agent_memories enable row level security, force row level security;

create policy "callers reach the notes of their turns, and admins those about end users"
on lvng.agent_memories as restrictive to lvng_request
using (
  customer_id = (select lvng_private.customer_id())
  and exists (select from lvng.agents a where a.id = agent_memories.agent_id)
  and (user_id = (select lvng_private.user_id()) or (end_user_id is not null and (select lvng_private.may_take_over())))
);

create policy "they read them" on lvng.agent_memories for select to lvng_request
using (customer_id = (select lvng_private.customer_id()) and (select lvng_private.may_see('agents')));

create policy "they erase them" on lvng.agent_memories for delete to lvng_request
using (customer_id = (select lvng_private.customer_id()) and (select lvng_private.may('agents', 'write')));

-- They are written by lvng_private.store_note.
grant select, delete on lvng.agent_memories to lvng_request;
