-- `p_events` lists {name, data}, to be numbered from `p_after` + 1. The caller holds the run's lock
-- and moves its last_event_number.
create or replace function lvng_private.insert_run_events(p_run lvng.workflow_runs, p_after integer, p_events jsonb)
returns void
language plpgsql set search_path = '' as $$
begin
  insert into lvng.events (customer_id, stream_id, number, run_id, feature, private_to, name, data)
  select p_run.customer_id, p_run.id, p_after + place, p_run.id, 'workflows', p_run.private_to, event ->> 'name',
    jsonb_build_object('run_id', p_run.id, 'workflow_id', p_run.workflow_id) || (event -> 'data')
  from jsonb_array_elements(p_events) with ordinality listed (event, place);
end $$;

create or replace function lvng_private.log_run_event(p_run_id uuid, p_name text, p_data jsonb) returns void
language plpgsql set search_path = '' as $$
declare
  v_run lvng.workflow_runs;
begin
  update lvng.workflow_runs r set last_event_number = r.last_event_number + 1 where r.id = p_run_id returning * into v_run;
  perform lvng_private.insert_run_events(
    v_run, v_run.last_event_number - 1, jsonb_build_array(jsonb_build_object('name', p_name, 'data', p_data))
  );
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

create or replace function lvng_private.forget_run_events() returns trigger
language plpgsql security definer set search_path = '' as $$
begin
  delete from lvng.events e using deleted r where e.customer_id = r.customer_id and e.stream_id = r.id;
  return null;
end $$;

create or replace trigger forget_events after delete on lvng.workflow_runs
referencing old table as deleted for each statement execute function lvng_private.forget_run_events();
