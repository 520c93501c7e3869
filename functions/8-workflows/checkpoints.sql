-- Saves steps and events, and returns false, saving nothing, when the run is no longer this job's.
--
-- `p_rest` is null while the worker goes on. Otherwise the job gives the run up: {status, outputs,
-- error, failed_node_id} ends it, and {status, wake_at} leaves it to wait.
create or replace function lvng_private.checkpoint_run(p_run_id uuid, p_steps jsonb, p_events jsonb, p_rest jsonb)
returns boolean
language plpgsql security definer set search_path = '' as $$
declare
  v_run lvng.workflow_runs;
begin
  select * into v_run from lvng.workflow_runs r where r.id = p_run_id and r.job_id = lvng_private.job_id() for no key update;
  if not found then
    return false;
  end if;

  insert into lvng.workflow_steps as s
  select step.* from jsonb_array_elements(p_steps) given,
    jsonb_populate_record(null::lvng.workflow_steps, given || jsonb_build_object('customer_id', v_run.customer_id, 'run_id', v_run.id)) step
  on conflict (customer_id, run_id, number) do update set
    status = excluded.status, attempts = excluded.attempts, output = excluded.output, error = excluded.error,
    branch = excluded.branch, variables = excluded.variables, completion_number = excluded.completion_number,
    wake_at = excluded.wake_at, approval_id = excluded.approval_id, finished_at = excluded.finished_at;

  if p_rest ->> 'status' in ('completed', 'failed') then
    v_run.status := p_rest ->> 'status';
    v_run.outputs := p_rest -> 'outputs';
    v_run.error := p_rest ->> 'error';
    v_run.failed_node_id := p_rest ->> 'failed_node_id';
    perform lvng_private.end_run(v_run, p_events);
    return true;
  end if;

  -- A due_at that is set is news that came while the job was at work, such as a decision. A worker
  -- that goes on reads it in this transaction. One that rests leaves it, and so is followed by another.
  if p_rest ->> 'status' = 'pending_approval' and v_run.due_at is null then
    v_run.status := 'pending_approval';
    p_events := p_events || jsonb_build_object('name', 'run:paused', 'data', jsonb_build_object(
      'paused_at_node_id', p_rest -> 'node_id', 'duration_ms', round(extract(epoch from now() - v_run.started_at) * 1000)
    ));
  else
    v_run.status := 'running';
  end if;
  update lvng.workflow_runs r set
    status = v_run.status, last_event_number = r.last_event_number + jsonb_array_length(p_events),
    job_id = case when p_rest is null then r.job_id end,
    due_at = case when p_rest is not null then least(r.due_at, (p_rest ->> 'wake_at')::timestamptz, r.deadline_at) end
  where r.id = v_run.id;
  perform lvng_private.insert_run_events(v_run, v_run.last_event_number, p_events);
  if p_rest is not null then
    perform lvng_private.dispatch_runs(v_run.customer_id);
  end if;
  return true;
end $$;

create or replace function lvng_private.abandon_run() returns void
language plpgsql security definer set search_path = '' as $$
declare
  v_run lvng.workflow_runs;
begin
  select * into v_run from lvng.workflow_runs r
  where r.id = (lvng_private.abandoned_job() #>> '{input,run_id}')::uuid and r.job_id = lvng_private.job_id()
  for no key update;
  if found then
    v_run.status := 'failed';
    v_run.error := 'The one that this run acts as was removed from the customer';
    perform lvng_private.end_run(v_run), pg_notify('lvng_stream', v_run.id::text);
  end if;
end $$;

-- A job that has used up its attempts would otherwise hold its run, and a slot, for ever.
create or replace function lvng_private.release_runs_of_dead_jobs() returns void
language plpgsql set search_path = '' as $$
declare
  v_run lvng.workflow_runs;
begin
  for v_run in
    select * from lvng.workflow_runs r
    where r.job_id is not null and not exists (
      select from graphile_worker._private_jobs j where j.id = r.job_id and (j.locked_at is not null or j.attempts < j.max_attempts)
    )
    for no key update skip locked
  loop
    v_run.status := 'failed';
    v_run.error := 'The server could not carry this run on: its log says why';
    perform lvng_private.end_run(v_run);
  end loop;
  update lvng.workflow_schedules s set job_id = null
  where s.job_id is not null and not exists (
    select from graphile_worker._private_jobs j where j.id = s.job_id and (j.locked_at is not null or j.attempts < j.max_attempts)
  );
end $$;

grant execute on function lvng_private.checkpoint_run, lvng_private.abandon_run to lvng_request;
