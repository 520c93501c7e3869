-- What a workflow may come to run. A callee is `agent:` or `workflow:` and an id, a slug or a name,
-- or `*` when it is chosen while the run is under way, and so could be any.
create or replace function lvng_private.callee(kind text, reference text) returns text
language sql immutable parallel safe
return kind || ':' || case
  when reference ~ '\{\{|\$\{' then '*'
  else regexp_replace(lower(regexp_replace(reference, '^\s+|\s+$', '', 'g')), '^(?:[a-z]+_)+([0-9a-f-]{36})$', '\1')
end;

-- In any spelling that `plainName` accepts.
create or replace function lvng_private.is_workflow_run(action text) returns boolean
language sql immutable parallel safe
return action ~* '^\W*workflow(\.|:|__)run\W*$';

create or replace function lvng_private.callees_of_definition(definition jsonb) returns text[]
language sql immutable parallel safe
return array(
  select lvng_private.callee('agent', node #>> '{config,agent}')
  from jsonb_array_elements(definition -> 'nodes') node
  where node ->> 'type' = 'agent' and node #>> '{config,agent}' is not null
  union
  select lvng_private.callee('workflow', node #>> '{config,workflow_id}')
  from jsonb_array_elements(definition -> 'nodes') node
  where node ->> 'type' = 'integration' and lvng_private.is_workflow_run(node ->> 'action')
);

create or replace function lvng_private.callees_of_agent(agent lvng.agents) returns text[]
language sql immutable parallel safe
return array(
  select lvng_private.callee('agent', other) from unnest((agent).can_spawn) other
  union
  select 'workflow:*' from unnest((agent).tools) tool where lvng_private.is_workflow_run(tool)
);

-- The callees that can mean this agent. Its name cannot while another's slug, or an older namesake,
-- outranks it. Only one of its own workspace does so for every caller.
create or replace function lvng_private.names_of_agent(agent lvng.agents) returns text[]
language sql stable parallel safe
return array(
  select lvng_private.callee('agent', reference) from unnest(array[(agent).id::text, (agent).slug]) reference
  union
  select lvng_private.callee('agent', (agent).name) where not exists (
    select from lvng.agents other
    where other.customer_id = (agent).customer_id and other.workspace_id = (agent).workspace_id and other.id <> (agent).id
      and (other.slug = lower((agent).name) or (lower(other.name) = lower((agent).name) and other.created_at < (agent).created_at))
  )
);

-- The workflows whose live revision leads to one of these callees, through any workflows and agents.
create or replace function lvng_private.workflows_reaching(p_customer_id uuid, p_callees text[]) returns uuid[]
language sql stable set search_path = '' as $$
  with recursive calls (callee, workflow_id, agent_id) as materialized (
    select unnest(r.callees), w.id, null::uuid from lvng.workflows w
    join lvng.workflow_revisions r on r.customer_id = w.customer_id and r.workflow_id = w.id and r.number = w.revision
    where w.customer_id = p_customer_id
    union all
    select unnest(lvng_private.callees_of_agent(a)), null, a.id from lvng.agents a where a.customer_id = p_customer_id
  ), reached (callee, workflow_id) as (
    select unnest(p_callees), null::uuid
    union
    select unnest(case
      when caller.agent_id is null then array['workflow:' || caller.workflow_id, 'workflow:*']
      else (select lvng_private.names_of_agent(a) || '{agent:*}' from lvng.agents a where a.id = caller.agent_id)
    end), caller.workflow_id
    from (select distinct c.workflow_id, c.agent_id from reached join calls c using (callee)) caller
  )
  select array(select distinct workflow_id from reached where workflow_id is not null)
$$;
