alter table lvng.agents enable row level security, force row level security;

create policy "a key reaches only its workspace's agents, and those that it lists" on lvng.agents as restrictive to lvng_request
using (
  customer_id = (select lvng_private.customer_id())
  and coalesce(workspace_id = (select lvng_private.workspace_id()), true)
  and coalesce(array[id] <@ (select lvng_private.agent_ids()), true)
);

-- Saving a workflow must learn which of its agents exist.
create policy "members read agents" on lvng.agents for select to lvng_request
using (
  customer_id = (select lvng_private.customer_id())
  and (select lvng_private.may_see_agents()
    or (current_setting('transaction_read_only') = 'off' and lvng_private.may('workflows', 'write')))
);

-- The guard_remote trigger adds that only an admin makes one remote.
create policy "members create, change and delete agents" on lvng.agents to lvng_request
using (
  customer_id = (select lvng_private.customer_id())
  and (select lvng_private.may('agents', 'write') and lvng_private.may_see('agents') and lvng_private.agent_ids() is null)
);

grant select, delete,
  insert (workspace_id, name, slug, description, system_prompt, model, tools, knowledge_bases, mcp_servers, can_spawn,
    confirm_before, guardrails, max_steps, max_context_size, temperature, memory, status, remote_url, remote_headers, metadata),
  update (workspace_id, name, slug, description, system_prompt, model, tools, knowledge_bases, mcp_servers, can_spawn,
    confirm_before, guardrails, max_steps, max_context_size, temperature, memory, status, remote_url, remote_headers, metadata)
on lvng.agents to lvng_request;
