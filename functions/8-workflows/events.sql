-- Each run's events list {name, data}, and are numbered on from its last_event_number. The caller
-- holds the runs' locks, and moves that number.
create or replace function lvng_private.insert_run_events(p_runs lvng.workflow_runs[], p_events jsonb[]) returns void
language plpgsql set search_path = '' as $$
begin
  insert into lvng.events (customer_id, stream_id, number, run_id, feature, private_to, name, data)
  select r.customer_id, r.id, r.last_event_number + place, r.id, 'workflows', r.private_to, event ->> 'name',
    jsonb_build_object('run_id', r.id, 'workflow_id', r.workflow_id) || (event -> 'data')
  from unnest(p_runs) with ordinality r, jsonb_array_elements(p_events[r.ordinality]) with ordinality listed (event, place);
end $$;

create or replace function lvng_private.log_run_event(p_run_id uuid, p_name text, p_data jsonb) returns void
language plpgsql set search_path = '' as $$
declare
  v_run lvng.workflow_runs;
begin
  update lvng.workflow_runs r set last_event_number = r.last_event_number + 1 where r.id = p_run_id returning * into v_run;
  v_run.last_event_number := v_run.last_event_number - 1;
  perform lvng_private.insert_run_events(array[v_run], array[jsonb_build_array(jsonb_build_object('name', p_name, 'data', p_data))]);
end $$;

-- The payload of workflow.started, workflow.completed and workflow.failed.
create or replace function lvng_private.run_summary(p_run lvng.workflow_runs) returns jsonb
language plpgsql stable set search_path = '' as $$
begin
  return jsonb_build_object(
    'id', p_run.id, 'workspace_id', p_run.workspace_id, 'revision', p_run.revision, 'status', p_run.status,
    'source', p_run.source, 'outputs', p_run.outputs, 'error', p_run.error,
    'started_at', lvng_private.iso_time(p_run.started_at), 'finished_at', lvng_private.iso_time(p_run.finished_at)
  );
end $$;

create or replace function lvng_private.ending_events(p_run lvng.workflow_runs) returns jsonb
language plpgsql stable set search_path = '' as $$
declare
  v_duration integer := least(extract(epoch from p_run.finished_at - p_run.started_at) * 1000, 2147483647);
  v_events jsonb := jsonb_build_array(
    jsonb_build_object('name', 'run:complete', 'data', jsonb_build_object(
      'status', p_run.status, 'duration_ms', v_duration, 'error', p_run.error
    )),
    jsonb_build_object('name', 'run:result', 'data', jsonb_build_object(
      'id', p_run.id, 'status', p_run.status, 'output', p_run.outputs, 'error', p_run.error
    ))
  );
begin
  if p_run.status = 'terminated' then
    return v_events;
  end if;
  return jsonb_build_object('name', 'workflow.' || p_run.status, 'data', lvng_private.run_summary(p_run)) || v_events;
end $$;

create or replace function lvng_private.forget_run_events() returns trigger
language plpgsql security definer set search_path = '' as $$
begin
  delete from lvng.events e using deleted r where e.customer_id = r.customer_id and e.stream_id = r.id;
  return null;
end $$;

create or replace trigger forget_events after delete on lvng.workflow_runs
referencing old table as deleted for each statement execute function lvng_private.forget_run_events();
