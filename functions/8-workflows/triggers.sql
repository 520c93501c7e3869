-- The job reads the event under the policies, and decides on `when`.
create or replace function lvng_private.queue_triggers_of(p_event lvng.events, p_depth integer) returns void
language plpgsql set search_path = '' as $$
declare
  v_trigger lvng.workflow_triggers;
  v_run lvng.workflow_runs;
  v_is_private boolean;
  v_is_restricted boolean;
begin
  for v_trigger in
    select t.* from lvng.workflow_triggers t join lvng.workflows w on w.id = t.workflow_id
    where t.customer_id = p_event.customer_id and t.event = p_event.name and t.enabled and w.status = 'active'
  loop
    v_is_private := lvng_private.is_private_event(p_event);
    continue when v_is_private and not lvng_private.is_party_to(p_event, v_trigger.actor_id);
    select * into v_run from lvng.workflow_runs r where r.id = p_event.run_id;
    v_is_restricted := coalesce(v_run.is_restricted, lvng_private.is_work_restricted());
    -- What a restricted run causes, such as an agent's turn, may quote the rows that it holds.
    continue when v_is_restricted and p_event.workspace_id is not null and not lvng_private.is_of_app(p_event)
      and v_trigger.actor_id is distinct from lvng_private.user_id() and not exists (
        select from lvng.memberships m where m.customer_id = p_event.customer_id and m.user_id = v_trigger.actor_id and m.role in ('owner', 'admin')
      );
    perform lvng_private.enqueue(
      'triggers.fire',
      jsonb_build_object(
        'trigger_id', v_trigger.id, 'stream_id', p_event.stream_id, 'number', p_event.number,
        'origin', jsonb_build_object(
          'depth', coalesce(v_run.depth, p_depth), 'private_to', case when v_is_private then v_trigger.actor_id end,
          'key_id', v_trigger.actor_key_id, 'is_restricted', v_is_restricted or lvng_private.is_of_app(p_event)
        )
      ),
      p_event.customer_id, v_trigger.actor_id, v_trigger.actor_workspace_id
    );
  end loop;
end $$;

create or replace function lvng_private.queue_triggers() returns trigger
language plpgsql security definer set search_path = '' as $$
begin
  perform lvng_private.queue_triggers_of(new, lvng_private.work_depth());
  return null;
end $$;

create or replace trigger queue_triggers after insert on lvng.events
for each row when (new.name like '%.%') execute function lvng_private.queue_triggers();

-- Null clears it.
create or replace function lvng_private.note_trigger_error(p_id uuid, p_error text) returns void
language sql security definer set search_path = '' as $$
  update lvng.workflow_triggers t set last_error = p_error
  where t.id = p_id and t.customer_id = lvng_private.customer_id() and lvng_private.job_id() is not null
    and t.last_error is distinct from p_error
$$;

create or replace function lvng_private.store_trigger_token(p_trigger_id uuid, p_hash bytea) returns void
language sql security definer set search_path = '' as $$
  insert into lvng_private.trigger_tokens (hash, customer_id, trigger_id)
  select p_hash, t.customer_id, t.id from lvng.workflow_triggers t
  where t.id = p_trigger_id and t.customer_id = lvng_private.customer_id() and t.actor_id = lvng_private.user_id()
$$;

-- The first statement of a request to a trigger's URL. It enters as the one that the trigger acts
-- as, with the one scope that it takes to start a run.
create or replace function lvng_private.enter_trigger(p_hash bytea) returns void
language plpgsql security definer set search_path = '' as $$
declare
  v_trigger lvng.workflow_triggers;
  v_role text;
begin
  select t.* into v_trigger from lvng_private.trigger_tokens k join lvng.workflow_triggers t on t.id = k.trigger_id where k.hash = p_hash;
  if not found then
    perform lvng_private.refuse(404, 'Trigger not found');
  end if;
  select m.role into v_role from lvng.memberships m
  where m.customer_id = v_trigger.customer_id and m.user_id = v_trigger.actor_id
    and not exists (select from lvng.api_keys k where k.id = m.user_id and k.expires_at <= now());
  if not found then
    perform lvng_private.refuse(409, 'The one that this trigger acts as was removed from the customer');
  elsif not v_trigger.enabled then
    perform lvng_private.refuse(409, 'This trigger is disabled');
  end if;

  perform set_config('lvng.customer_id', v_trigger.customer_id::text, true),
    set_config('lvng.user_id', v_trigger.actor_id::text, true),
    set_config('lvng.role', v_role, true),
    set_config('lvng.scopes', '{workflows:execute}', true),
    set_config('lvng.workspace_id', coalesce(v_trigger.actor_workspace_id::text, ''), true),
    set_config('lvng.job_origin', jsonb_build_object('key_id', v_trigger.actor_key_id, 'trigger_id', v_trigger.id)::text, true);
end $$;

create or replace trigger audit_insert after insert on lvng.workflow_triggers
for each row execute function lvng_private.audit('trigger.created', 'id', 'workflow_id', 'type', 'event');

create or replace trigger audit_update after update of event, enabled, actor_id on lvng.workflow_triggers
for each row execute function lvng_private.audit('trigger.updated', 'id', 'event', 'enabled', 'actor_id', '~when');

create or replace trigger audit_delete after delete on lvng.workflow_triggers
for each row execute function lvng_private.audit('trigger.deleted', 'id', 'workflow_id', 'type');

grant execute on function lvng_private.note_trigger_error, lvng_private.store_trigger_token, lvng_private.enter_trigger
to lvng_request;
