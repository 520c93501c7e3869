-- Tells `answer_for_change` which references now lead to other behaviour than they did.
create or replace function lvng_private.answer_for_agent() returns trigger
language plpgsql security definer set search_path = '' as $$
declare
  -- Any other column counts as behaviour, and so will one that is added later.
  c_labels constant text[] := '{name, slug, description, metadata, status, updated_at}';
  v_before text[] := case when tg_op = 'INSERT' then '{}' else lvng_private.names_of_agent(old) end;
  v_after text[] := case when tg_op = 'DELETE' then '{}' else lvng_private.names_of_agent(new) end;
  v_is_same boolean := coalesce(to_jsonb(old) - c_labels = to_jsonb(new) - c_labels, false);
  v_lost text[] := array(select unnest(v_before) except select unnest(v_after));
  v_callees text[] := array(select unnest(v_after) except select unnest(v_before) where v_is_same);
  v_agent lvng.agents := coalesce(new, old);
begin
  -- A slug outranks a name, so a word that passes from the one to the other may mean another agent.
  if old.slug <> new.slug then
    v_lost := v_lost || array[lvng_private.callee('agent', old.slug), lvng_private.callee('agent', new.slug)];
  end if;
  -- What no longer means this agent may now mean a namesake.
  v_callees := v_callees || array(
    select unnest(v_lost) intersect
    select lvng_private.callee('agent', unnest(array[a.slug, a.name])) from lvng.agents a
    where a.customer_id = v_agent.customer_id and a.id <> v_agent.id and v_lost <> '{}'
  );
  if v_callees <> '{}' then
    perform lvng_private.answer_for_change(v_agent.customer_id, v_callees || '{agent:*}', 'the agent ' || v_agent.slug);
  end if;
  return null;
end $$;

create or replace trigger answer_for_change after insert or update or delete on lvng.agents
for each row when (
  lvng_private.user_id() is not null and not lvng_private.is_erasing()
  and current_setting('lvng.is_renaming', true) is distinct from 'true'
)
execute function lvng_private.answer_for_agent();
