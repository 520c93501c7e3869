-- These are definers, because a reference may be in a row that the caller cannot see or change.

create or replace function lvng_private.follow_tool_rename() returns trigger
language plpgsql security definer set search_path = '' as $$
declare
  v_what text := 'The tool ' || old.name;
  -- In an agent or a policy, these names also mean a tool that is built in.
  v_is_own boolean := old.name !~* '^(knowledge_search|show_structured_output|handoff|memory_store|memory_recall)$';
begin
  perform lvng_private.lock_action_names(new.customer_id), lvng_private.set_renaming(true);
  if lower(old.name) <> lower(new.name) then
    perform lvng_private.refuse_rename_of_running_action(new.customer_id, v_what, old.name);
  end if;
  perform lvng_private.rename_in_policies(new.customer_id, 'name', v_what, old.name, new.name, array[old.name], v_is_own);
  if v_is_own then
    perform lvng_private.rename_in_agents(new.customer_id, old.name, new.name, array[old.name]);
  end if;
  perform lvng_private.set_renaming(false);
  return null;
end $$;

create or replace trigger follow_rename after update of name on lvng.tools
for each row when (old.name <> new.name) execute function lvng_private.follow_tool_rename();

-- Whether an entry of `mcp_servers` is this server's name, by the rules of `slugOfServer`.
create or replace function lvng_private.names_mcp_server(entry text, server lvng.mcp_servers) returns boolean
language sql immutable parallel safe
return lower(entry) = lower(btrim((server).name)) or (server).slug = btrim(
  regexp_replace(regexp_replace(lower(normalize(entry, nfkd)), '[\u0300-\u036f]', '', 'g'), '[^a-z0-9-]+', '_', 'g'), '_-'
);

create or replace function lvng_private.follow_mcp_server_rename() returns trigger
language plpgsql security definer set search_path = '' as $$
declare
  v_what text := 'The MCP server ' || old.name;
  v_old text := 'mcp.' || old.slug || '.';
  v_new text := 'mcp.' || new.slug || '.';
  v_actions text[] := array(
    select v_old || unnest(array[t.slug, t.name]) from lvng.mcp_tools t where t.customer_id = old.customer_id and t.mcp_server_id = old.id
  );
  -- A tool's slug is cut to the room that its server's slug leaves, so these may be cut elsewhere now.
  v_recut text[] := array(
    select v_old || t.slug from lvng.mcp_tools t
    where t.customer_id = old.customer_id and t.mcp_server_id = old.id and length(old.slug) <> length(new.slug)
      and (length(t.slug) > 57 - length(new.slug) or (length(t.slug) = 57 - length(old.slug) and length(t.name) > length(t.slug)))
  );
begin
  perform lvng_private.lock_action_names(new.customer_id), lvng_private.set_renaming(true);
  perform lvng_private.refuse_rename_of_running_action(new.customer_id, v_what, v_old);
  perform lvng_private.refuse_rename('name', v_what, array(
    select format('the policy "%s"', coalesce(p.name, p.action)) from lvng.action_policies p
    where p.customer_id = new.customer_id and p.action = any (v_recut)
    union all
    select format('the agent %s', a.slug) from lvng.agents a, unnest(a.tools || a.confirm_before) entry
    where a.customer_id = new.customer_id and lvng_private.plain_action_name(entry) = any (v_recut)
  ), 'A long tool name would be cut in another place: choose a new name of the same length, or remove those references first');
  -- While the server has listed no tools, the bare prefix stands for them.
  perform lvng_private.rename_in_policies(
    new.customer_id, 'name', v_what, v_old, v_new, coalesce(nullif(v_actions, '{}'), array[v_old]), true
  );
  perform lvng_private.rename_in_agents(new.customer_id, v_old, v_new, v_actions);
  update lvng.agents a set mcp_servers = lvng_private.replace_names(a.mcp_servers, array(
    select lower(entry) from unnest(a.mcp_servers) entry where lvng_private.names_mcp_server(entry, old)
  ), new.name)
  where a.customer_id = new.customer_id
    and exists (select from unnest(a.mcp_servers) entry where lvng_private.names_mcp_server(entry, old));
  perform lvng_private.set_renaming(false);
  return null;
end $$;

create or replace trigger follow_rename after update of slug on lvng.mcp_servers
for each row when (old.slug <> new.slug) execute function lvng_private.follow_mcp_server_rename();

create or replace function lvng_private.follow_model_rename() returns trigger
language plpgsql security definer set search_path = '' as $$
begin
  perform lvng_private.refuse_rename('name', 'The model ' || old.name, array(
    select n.label from lvng_private.nodes_in_use(new.customer_id) n
    where n.node ->> 'type' = 'agent' and lower(btrim(n.node #>> '{config,model}')) = lower(old.name)
  ), 'Save the workflow with the model''s id first, and let its earlier runs end');
  perform lvng_private.set_renaming(true);
  update lvng.agents a set model = new.name where a.customer_id = new.customer_id and lower(a.model) = lower(old.name);
  perform lvng_private.set_renaming(false);
  return null;
end $$;

create or replace trigger follow_rename after update of name on lvng.models
for each row when (lower(old.name) <> lower(new.name)) execute function lvng_private.follow_model_rename();

create or replace function lvng_private.follow_knowledge_base_rename() returns trigger
language plpgsql security definer set search_path = '' as $$
begin
  perform lvng_private.refuse_rename('name', 'The knowledge base ' || old.name, array(
    select n.label from lvng_private.nodes_in_use(new.customer_id) n, jsonb_path_query(n.node, '$.config.knowledge_bases[*]') base
    where n.node ->> 'type' = 'integration' and lvng_private.plain_action_name(n.node ->> 'action') = 'knowledge.search'
      and lower(btrim(base #>> '{}')) = lower(old.name)
  ), 'Save the workflow with the base''s id first, and let its earlier runs end');
  perform lvng_private.set_renaming(true);
  update lvng.agents a set knowledge_bases = lvng_private.replace_names(a.knowledge_bases, array[lower(old.name)], new.name)
  where a.customer_id = new.customer_id and lower(old.name) in (select lower(unnest(a.knowledge_bases)));
  perform lvng_private.set_renaming(false);
  return null;
end $$;

create or replace trigger follow_rename after update of name on lvng.knowledge_bases
for each row when (lower(old.name) <> lower(new.name)) execute function lvng_private.follow_knowledge_base_rename();

-- Names may repeat. A word that another agent also answers to passes to that agent in a workflow,
-- and `answer_for_agent` deals with the schedules and triggers that this affects.
create or replace function lvng_private.follow_agent_rename() returns trigger
language plpgsql security definer set search_path = '' as $$
declare
  v_what text := 'The agent ' || old.slug;
  v_field text := case when old.slug <> new.slug then 'slug' else 'name' end;
  v_orphaned text[] := array(
    select word from unnest(array[old.slug, lower(old.name)]) word
    where not exists (select from lvng.agents a where a.customer_id = new.customer_id and word in (a.slug, lower(a.name)))
  );
  v_lost text[] := v_orphaned || array(select old.slug where old.slug <> new.slug);
begin
  perform lvng_private.refuse_rename(v_field, v_what, array(
    select n.label from lvng_private.nodes_in_use(new.customer_id) n
    where v_orphaned <> '{}' and n.node ->> 'type' = 'agent' and lower(btrim(n.node #>> '{config,agent}')) = any (v_orphaned)
  ), 'Save the workflow with the agent''s id first, and let its earlier runs end');
  perform lvng_private.set_renaming(true);
  if old.slug <> new.slug then
    perform lvng_private.lock_action_names(new.customer_id);
    perform lvng_private.rename_in_policies(
      new.customer_id, v_field, v_what, 'spawn_' || old.slug, 'spawn_' || new.slug, array['spawn_' || old.slug],
      lvng_private.may_administer()
    );
    perform lvng_private.rename_in_agents(new.customer_id, 'spawn_' || old.slug, 'spawn_' || new.slug, array['spawn_' || old.slug]);
  end if;
  update lvng.agents a set can_spawn = lvng_private.replace_names(a.can_spawn, v_lost, new.slug)
  where a.customer_id = new.customer_id and v_lost && array(select lower(unnest(a.can_spawn)));
  perform lvng_private.set_renaming(false);
  return null;
end $$;

create or replace trigger follow_rename after update of name, slug on lvng.agents
for each row when (old.slug <> new.slug or lower(old.name) <> lower(new.name)) execute function lvng_private.follow_agent_rename();
