alter table lvng.agent_messages enable row level security, force row level security;

create policy "a session's readers see its messages" on lvng.agent_messages for select to lvng_request
using (
  customer_id = (select lvng_private.customer_id())
  and exists (select from lvng.agent_sessions s where s.id = agent_messages.session_id)
);

-- Only the functions in functions/C-agents write here.
grant select on lvng.agent_messages to lvng_request;
