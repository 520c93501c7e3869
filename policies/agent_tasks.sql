alter table lvng.agent_tasks enable row level security, force row level security;

create policy "callers see their tasks" on lvng.agent_tasks for select to lvng_request
using (
  customer_id = (select lvng_private.customer_id())
  and exists (select from lvng.agent_sessions s where s.id = agent_tasks.session_id and s.user_id = (select lvng_private.user_id()))
);

-- Only the functions in functions/C-agents write here.
grant select on lvng.agent_tasks to lvng_request;
