-- Agents, policies and workflows name things as the user wrote them, so a rename must not leave a
-- reference behind. An agent's settings and a policy's exact name follow the rename. A workflow's
-- revision never changes and a pattern has no one new spelling, so these refuse the rename.

-- While this is on, `answer_for_agent` knows that agents' settings still mean what they meant.
create or replace function lvng_private.set_renaming(p_is_renaming boolean) returns void
language sql set search_path = '' as $$
  select set_config('lvng.is_renaming', p_is_renaming::text, true)
$$;

-- Replaces each entry that is one of `p_old`, which are in lower case, and keeps the order.
create or replace function lvng_private.replace_names(p_entries text[], p_old text[], p_new text) returns text[]
language sql immutable parallel safe
return array(
  select case when lower(entry) = any (p_old) then p_new else entry end
  from unnest(p_entries) with ordinality entries (entry, place) group by 1 order by min(place)
);

-- The nodes that can still run: those of each live revision, newest draft and unfinished run.
-- `label` names the node for a refusal, unless the caller may not read its workflow.
create or replace function lvng_private.nodes_in_use(p_customer_id uuid) returns table (label text, node jsonb)
language sql stable set search_path = '' as $$
  select case
    when not (lvng_private.may_see('workflows') and lvng_private.is_in_reach(w.workspace_id, null)) then 'a workflow that you cannot read'
    when r.number = w.revision then format('the node "%s" of the workflow "%s"', node ->> 'id', w.name)
    when r.number = w.latest_revision then format('the node "%s" in the draft of the workflow "%s"', node ->> 'id', w.name)
    else format('an unfinished run of the workflow "%s"', w.name)
  end, node
  from lvng.workflows w
  join lvng.workflow_revisions r on r.customer_id = w.customer_id and r.workflow_id = w.id
    and r.number = any (array[w.revision, w.latest_revision] || array(
      select distinct run.revision from lvng.workflow_runs run where run.workflow_id = w.id and run.finished_at is null
    )),
  jsonb_array_elements(r.definition::jsonb -> 'nodes') node
  where w.customer_id = p_customer_id
$$;

create or replace function lvng_private.refuse_rename(p_field text, p_old text, p_users text[], p_remedy text) returns void
language plpgsql set search_path = '' as $$
declare
  v_users text[] := array(select distinct unnest(p_users) order by 1);
begin
  if v_users <> '{}' then
    perform lvng_private.refuse(409, format(
      '%s cannot be renamed while it is named by %s%s. %s', p_old, array_to_string(v_users[:10], ', '),
      case when cardinality(v_users) > 10 then format(' and %s more', cardinality(v_users) - 10) end, p_remedy
    ), p_field);
  end if;
end $$;
