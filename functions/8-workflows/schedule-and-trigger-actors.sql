-- Whom a schedule or a trigger acts as: first of all, whoever last saved it. Names here say "starter" for either.
create or replace function lvng_private.adopt_starter() returns trigger
language plpgsql set search_path = '' as $$
declare
  v_count integer;
begin
  if current_user <> 'lvng_request' then
    return new;
  end if;
  if tg_op = 'INSERT' then
    perform pg_advisory_xact_lock(hashtextextended('lvng.starters' || new.workflow_id, 0));
    execute format('select count(*) from lvng.%I where workflow_id = $1', tg_table_name) into v_count using new.workflow_id;
    if v_count >= 50 then
      perform lvng_private.refuse(409, format('A workflow has at most 50 %s', tg_argv[0]));
    end if;
  end if;
  new.actor_id := lvng_private.user_id();
  new.actor_workspace_id := lvng_private.workspace_id();
  new.actor_key_id := lvng_private.api_key_id();
  new.last_error := null;
  new.updated_at := now();
  return new;
end $$;

create or replace trigger adopt before insert or update on lvng.workflow_schedules
for each row execute function lvng_private.adopt_starter('schedules');

create or replace trigger adopt before insert or update on lvng.workflow_triggers
for each row execute function lvng_private.adopt_starter('triggers');

create or replace function lvng_private.starters_of(p_customer_id uuid)
returns table (id uuid, workflow_id uuid, enabled boolean, actor_id uuid, actor_workspace_id uuid, event_feature text)
language sql stable
begin atomic
  select s.id, s.workflow_id, s.enabled, s.actor_id, s.actor_workspace_id, null
  from lvng.workflow_schedules s where s.customer_id = p_customer_id
  union all
  select t.id, t.workflow_id, t.enabled, t.actor_id, t.actor_workspace_id, t.event_feature
  from lvng.workflow_triggers t where t.customer_id = p_customer_id;
end;

create or replace function lvng_private.take_over_starters(p_ids uuid[]) returns void
language sql set search_path = '' as $$
  update lvng.workflow_schedules s
  set actor_id = lvng_private.user_id(), actor_workspace_id = lvng_private.workspace_id(), actor_key_id = lvng_private.api_key_id()
  where s.id = any (p_ids);
  update lvng.workflow_triggers t
  set actor_id = lvng_private.user_id(), actor_workspace_id = lvng_private.workspace_id(), actor_key_id = lvng_private.api_key_id()
  where t.id = any (p_ids);
$$;

create or replace function lvng_private.disable_starters(p_ids uuid[], p_reason text) returns void
language sql set search_path = '' as $$
  update lvng.workflow_schedules s set enabled = false, last_error = p_reason where s.id = any (p_ids);
  update lvng.workflow_triggers t set enabled = false, last_error = p_reason where t.id = any (p_ids);
$$;

create or replace function lvng_private.require_may_steer(p_customer_id uuid, p_ids uuid[], p_what text) returns void
language plpgsql set search_path = '' as $$
declare
  v_unreadable text;
begin
  if p_ids <> '{}' and not lvng_private.may('workflows', 'execute') then
    perform lvng_private.refuse_scope('workflows:execute', 'a schedule or a trigger will run ' || p_what);
  end if;
  select s.event_feature into v_unreadable from lvng_private.starters_of(p_customer_id) s
  where s.id = any (p_ids) and s.event_feature is not null and not lvng_private.may(s.event_feature, 'read');
  if found then
    perform lvng_private.refuse_scope(v_unreadable || ':read', format('a trigger will hand %s such events', p_what));
  end if;
end $$;

-- The caller has changed what these callees do, and must gain nothing by it.
--
-- Handing every schedule and trigger to them would open the reverse: they have not seen the workflow that would
-- act as them, which a member may have written for the purpose. So they get only an admin's.
create or replace function lvng_private.answer_for_change(p_customer_id uuid, p_callees text[], p_what text) returns void
language plpgsql set search_path = '' as $$
declare
  v_workflow_ids uuid[];
  v_reaching uuid[];
  v_taken uuid[];
  v_disabled uuid[];
begin
  -- One that is disabled acts as whoever enables it. For who may administer, the rest would change nothing.
  if lvng_private.may_administer() or not exists (select from lvng_private.starters_of(p_customer_id) s where s.enabled) then
    return;
  end if;
  v_workflow_ids := lvng_private.workflows_reaching(p_customer_id, p_callees);
  select array_agg(s.id), array_agg(s.id) filter (where not is_kept and may_take), array_agg(s.id) filter (where not is_kept and not may_take)
  into v_reaching, v_taken, v_disabled
  from lvng_private.starters_of(p_customer_id) s
  join lvng.workflows w on w.id = s.workflow_id
  join lvng.memberships actor on actor.customer_id = p_customer_id and actor.user_id = s.actor_id,
  lateral (
    select
      (actor.user_id = lvng_private.user_id() or lvng_private.is_admin())
        and (lvng_private.workspace_id() is null or lvng_private.workspace_id() is not distinct from s.actor_workspace_id) as is_kept,
      (actor.user_id = lvng_private.user_id() or actor.role <> 'member') and lvng_private.is_in_reach(w.workspace_id, null) as may_take
  ) standing
  where s.enabled and s.workflow_id = any (v_workflow_ids);

  perform lvng_private.require_may_steer(p_customer_id, v_reaching, p_what), lvng_private.take_over_starters(v_taken),
    lvng_private.disable_starters(v_disabled, format('Someone changed %s, which this runs: look it over, and enable this again', p_what));
end $$;

create or replace function lvng_private.disable_starters_of(p_customer_id uuid, p_user_id uuid) returns void
language sql set search_path = '' as $$
  select lvng_private.disable_starters(array_agg(s.id), 'The one that this acts as was removed from the customer')
  from lvng_private.starters_of(p_customer_id) s
  where s.actor_id = p_user_id and s.enabled and exists (select from lvng.customers c where c.id = p_customer_id)
$$;

create or replace function lvng_private.disable_starters_of_former_member() returns trigger
language plpgsql security definer set search_path = '' as $$
begin
  perform lvng_private.disable_starters_of(old.customer_id, old.user_id);
  return null;
end $$;

create or replace trigger disable_starters after delete on lvng.memberships
for each row when (not lvng_private.is_erasing()) execute function lvng_private.disable_starters_of_former_member();

-- No trigger sees a service key expire. The next job of one of its schedules or triggers does.
create or replace function lvng_private.abandon_starters() returns void
language sql security definer set search_path = '' as $$
  update lvng.workflow_schedules s set job_id = null
  where s.id = (lvng_private.abandoned_job() #>> '{input,schedule_id}')::uuid and s.job_id = lvng_private.job_id();
  select lvng_private.disable_starters_of(
    (lvng_private.abandoned_job() #>> '{actor,customer_id}')::uuid, (lvng_private.abandoned_job() #>> '{actor,user_id}')::uuid
  );
$$;

grant execute on function lvng_private.abandon_starters to lvng_request;
