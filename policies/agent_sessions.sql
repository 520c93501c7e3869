alter table lvng.agent_sessions enable row level security, force row level security;

-- The tables of a session ask this one, so scope and confinement are checked here for all.
create policy "a key reaches only the sessions of its agents" on lvng.agent_sessions as restrictive to lvng_request
using (
  customer_id = (select lvng_private.customer_id()) and (select lvng_private.may_see_agents())
  and case when agent_id is not null then exists (select from lvng.agents a where a.id = agent_sessions.agent_id)
    else (select lvng_private.agent_ids() is null) and workspace_id = coalesce((select lvng_private.workspace_id()), workspace_id)
  end
);

create policy "callers read their sessions, and admins those that were handed over" on lvng.agent_sessions for select to lvng_request
using (
  customer_id = (select lvng_private.customer_id())
  and (user_id = (select lvng_private.user_id()) or (escalation_reason is not null and (select lvng_private.may_take_over())))
);

create policy "callers delete their sessions" on lvng.agent_sessions for delete to lvng_request
using (
  customer_id = (select lvng_private.customer_id()) and user_id = (select lvng_private.user_id())
  and (select lvng_private.may('agents', 'write'))
);

-- Only the functions in functions/C-agents write here.
grant select, delete on lvng.agent_sessions to lvng_request;
