-- An action's name changes with its tool's name, its MCP server's slug, or for `spawn_<slug>` its agent's.

-- The same as `plainName` in server/actions/catalog.ts.
create or replace function lvng_private.plain_action_name(name text) returns text
language sql immutable parallel safe
return regexp_replace(lower(regexp_replace(name, '^\s+|\s+$', '', 'g')), ':|__', '.', 'g');

-- The same as `matchesGlob` in server/actions/governance.ts.
create or replace function lvng_private.matches_glob(glob text, name text) returns boolean
language sql immutable parallel safe
return lower(name) like replace(regexp_replace(lower(glob), '[\\%_]', '\\\&', 'g'), '*', '%');

create or replace function lvng_private.without_punctuation(name text) returns text
language sql immutable parallel safe
return btrim(regexp_replace(lower(name), '[^[:alnum:]*]+', '_', 'g'), '_');

-- The same as `namesTool` in server/agents/turn/tool-names.ts, for a whole `confirm_before`.
create or replace function lvng_private.confirms(entries text[], action text) returns boolean
language sql immutable parallel safe
return exists (
  select from unnest(entries) entry, unnest(array[action, regexp_replace(action, '^mcp\.[^.]+\.', '')]) name
  where lvng_private.matches_glob(lvng_private.without_punctuation(entry), lvng_private.without_punctuation(name))
);

-- The reference under its new name, or null when it is another action's. `p_old` and `p_new` are
-- whole names, or prefixes that end in a dot.
create or replace function lvng_private.renamed_action(p_reference text, p_old text, p_new text) returns text
language sql immutable parallel safe
return case
  when lvng_private.plain_action_name(p_reference) = lvng_private.plain_action_name(p_old) then p_new
  when p_old like '%.' and starts_with(lvng_private.plain_action_name(p_reference), p_old)
    then p_new || substr(lvng_private.plain_action_name(p_reference), length(p_old) + 1)
end;

create or replace function lvng_private.renamed_actions(p_references text[], p_old text, p_new text) returns text[]
language sql immutable parallel safe
return array(
  select coalesce(lvng_private.renamed_action(reference, p_old, p_new), reference)
  from unnest(p_references) with ordinality entries (reference, place) group by 1 order by min(place)
);

-- A call reads its action and then the policies. This keeps a rename from committing in between.
create or replace function lvng_private.hold_action_names() returns void
language sql set search_path = '' as $$
  select pg_advisory_xact_lock_shared(hashtextextended('lvng.action_names' || lvng_private.customer_id(), 0))
$$;

-- Whether a policy's condition reads `action` and quotes a part of the old name that the new one lacks.
create or replace function lvng_private.condition_names(p_when text, p_old text, p_new text) returns boolean
language sql immutable parallel safe
return coalesce(p_when ~ '(?<![.\w])action\M' and strpos(p_when, p_new) = 0 and exists (
  select from regexp_matches(p_when, '"([^"]*)"|''([^'']*)''', 'g') quoted, coalesce(quoted[1], quoted[2]) part
  where strpos(p_old, part) > 0 and strpos(p_new, part) = 0
), false);

-- `p_actions` lists the old names of all the actions that are renamed.
create or replace function lvng_private.rename_in_policies(
  p_customer_id uuid, p_field text, p_what text, p_old text, p_new text, p_actions text[], p_may_rewrite boolean
) returns void
language plpgsql set search_path = '' as $$
declare
  v_before lvng.action_policies[] := array(
    select p from lvng.action_policies p where p.customer_id = p_customer_id and p.enabled and p.decision <> 'allow'
  );
begin
  update lvng.action_policies p set action = lower(lvng_private.renamed_action(p.action, p_old, p_new))
  where p.customer_id = p_customer_id and p_may_rewrite and lvng_private.renamed_action(p.action, p_old, p_new) <> p.action;

  perform lvng_private.refuse_rename(p_field, p_what, array(
    select case when lvng_private.may_see('actions') and lvng_private.workspace_id() is null
      then format('the policy "%s"', coalesce(was.name, was.action)) else 'a policy that you cannot read' end
    from unnest(v_before) was, unnest(p_actions) old_name, lvng_private.renamed_action(old_name, p_old, p_new) new_name
    where lvng_private.matches_glob(was.action, old_name) and (
      lvng_private.condition_names(was."when", old_name, new_name) or not exists (
        select from lvng.action_policies p
        where p.customer_id = p_customer_id and p.enabled and lvng_private.matches_glob(p.action, new_name)
          and p.decision in (was.decision, 'block') and (p."when" is null or p."when" = was."when")
      )
    )
  ), 'An admin must first give the new name the same policy, or add the new name to the policy''s condition');
end $$;

create or replace function lvng_private.rename_in_agents(p_customer_id uuid, p_old text, p_new text, p_actions text[]) returns void
language plpgsql set search_path = '' as $$
declare
  v_agent lvng.agents;
  v_tools text[];
  v_confirmed text[];
begin
  for v_agent in select * from lvng.agents a where a.customer_id = p_customer_id order by a.id for no key update loop
    v_tools := lvng_private.renamed_actions(v_agent.tools, p_old, p_new);
    -- An entry also means an MCP tool of that name, and stays where the agent may have one.
    v_confirmed := case
      when p_old not like 'mcp.%' and (v_agent.mcp_servers <> '{}' or exists (select from unnest(v_tools) tool where tool ~* '^mcp[.:_]'))
      then v_agent.confirm_before else lvng_private.renamed_actions(v_agent.confirm_before, p_old, p_new)
    end;
    -- A pattern or a loose spelling stays too, and the new name joins it.
    v_confirmed := v_confirmed || array(
      select distinct new_name from unnest(p_actions) old_name, lvng_private.renamed_action(old_name, p_old, p_new) new_name
      where lvng_private.confirms(v_agent.confirm_before, old_name) and not lvng_private.confirms(v_confirmed, new_name) and (
        v_tools <> v_agent.tools or (old_name like 'mcp.%' and v_agent.mcp_servers <> '{}')
        or (old_name like 'spawn\_%' and v_agent.can_spawn <> '{}')
      )
    );
    update lvng.agents a set tools = v_tools, confirm_before = v_confirmed
    where a.id = v_agent.id and (a.tools, a.confirm_before) <> (v_tools, v_confirmed);
  end loop;
end $$;

create or replace function lvng_private.refuse_rename_of_running_action(p_customer_id uuid, p_what text, p_old text) returns void
language plpgsql set search_path = '' as $$
begin
  perform lvng_private.refuse_rename('name', p_what, array(
    select n.label from lvng_private.nodes_in_use(p_customer_id) n
    where n.node ->> 'type' = 'integration' and lvng_private.renamed_action(n.node ->> 'action', p_old, '') is not null
  ), 'Save the workflow with the new name first, and let its earlier runs end');
  perform lvng_private.refuse_rename('name', p_what, array(
    select 'a call that is held for approval' from lvng.approvals a
    where a.customer_id = p_customer_id and a.status = 'pending' and lvng_private.renamed_action(a.action, p_old, '') is not null
  ), 'Decide on the call first');
end $$;

create or replace function lvng_private.lock_action_names(p_customer_id uuid) returns void
language sql set search_path = '' as $$
  select pg_advisory_xact_lock(hashtextextended('lvng.action_names' || p_customer_id, 0))
$$;

grant execute on function lvng_private.hold_action_names to lvng_request;
