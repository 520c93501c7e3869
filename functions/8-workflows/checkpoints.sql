-- Saves a checkpoint for each of several runs that act as this job does, and returns the ids of those
-- that were saved. One that is left out is no longer its job's, or that job no longer its worker's.
--
-- A checkpoint is {run_id, lease, steps, events, rest}. `rest` is null while the worker goes on.
-- Otherwise the job gives the run up: {status, outputs, error, failed_node_id} ends it, and
-- {status, wake_at} leaves it to wait.
create or replace function lvng_private.checkpoint_runs(p_checkpoints jsonb) returns uuid[]
language plpgsql security definer set search_path = '' set enable_seqscan = off as $$
declare
  v_given record;
  v_run lvng.workflow_runs;
  v_events jsonb;
  v_ids uuid[] := '{}';
  v_runs lvng.workflow_runs[] := '{}';
  v_logs jsonb[] := '{}';
begin
  for v_given in
    select given.events, given.rest, locked.run
    from jsonb_to_recordset(p_checkpoints) given (run_id uuid, lease jsonb, events jsonb, rest jsonb),
      lvng_private.lock_job((lease ->> 'id')::bigint, lease ->> 'locked_by', (lease ->> 'attempts')::integer) job,
      lateral (
        select r as run from lvng.workflow_runs r
        where r.id = given.run_id and r.job_id is not distinct from job.id for no key update
      ) locked
  loop
    v_run := v_given.run;
    continue when lvng_private.job_id() is null
      or (v_run.customer_id, v_run.started_by) is distinct from (lvng_private.customer_id(), lvng_private.user_id());
    v_events := v_given.events;
    if v_given.rest ->> 'status' in ('completed', 'failed') then
      v_run.status := v_given.rest ->> 'status';
      v_run.outputs := v_given.rest -> 'outputs';
      v_run.error := v_given.rest ->> 'error';
      v_run.failed_node_id := v_given.rest ->> 'failed_node_id';
      v_run := lvng_private.as_ended(v_run);
      v_events := v_events || lvng_private.ending_events(v_run);
    else
      -- A due_at that is set is news that came while the job was at work, such as a decision. A worker
      -- that goes on reads it in this transaction. One that rests leaves it, and so is followed by another.
      v_run.status := case when v_run.due_at is null then coalesce(v_given.rest ->> 'status', 'running') else 'running' end;
      if v_run.status = 'pending_approval' then
        v_events := v_events || jsonb_build_object('name', 'run:paused', 'data', jsonb_build_object(
          'paused_at_node_id', v_given.rest -> 'node_id', 'duration_ms', round(extract(epoch from now() - v_run.started_at) * 1000)
        ));
      end if;
      v_run.job_id := case when v_given.rest is null then v_run.job_id end;
      v_run.due_at := case
        when v_given.rest is not null then least(v_run.due_at, (v_given.rest ->> 'wake_at')::timestamptz, v_run.deadline_at)
      end;
    end if;
    -- They may be large, and are not saved again.
    v_run.inputs := null;
    v_ids := v_ids || v_run.id;
    v_runs := v_runs || v_run;
    v_logs := array_append(v_logs, v_events);
  end loop;

  insert into lvng.workflow_steps as s (
    customer_id, run_id, number, node_id, occurrence, status, attempts, earlier_attempts, output, error, branch,
    variables, completion_number, wake_at, approval_id, started_at, finished_at
  )
  select lvng_private.customer_id(), given.run_id, number, node_id, occurrence, status, attempts, earlier_attempts, output, error, branch,
    variables, completion_number, wake_at, approval_id, started_at, finished_at
  from jsonb_to_recordset(p_checkpoints) given (run_id uuid, steps jsonb),
    jsonb_populate_recordset(null::lvng.workflow_steps, given.steps)
  where given.run_id = any (v_ids)
  on conflict (customer_id, run_id, number) do update set
    status = excluded.status, attempts = excluded.attempts, output = excluded.output, error = excluded.error,
    branch = excluded.branch, variables = excluded.variables, completion_number = excluded.completion_number,
    wake_at = excluded.wake_at, approval_id = excluded.approval_id, finished_at = excluded.finished_at;
  perform lvng_private.save_runs(v_runs, v_logs);
  return v_ids;
end $$;

-- The caller holds the run's lock.
create or replace function lvng_private.fail_run(p_run lvng.workflow_runs, p_error text) returns void
language plpgsql set search_path = '' as $$
begin
  p_run.status := 'failed';
  p_run.error := p_error;
  perform lvng_private.end_run(p_run), pg_notify('lvng_stream', p_run.id::text);
end $$;

-- Only for the job that has this run. It may have lost its actor.
create or replace function lvng_private.give_up_run(p_run_id uuid, p_error text) returns void
language plpgsql security definer set search_path = '' as $$
declare
  v_run lvng.workflow_runs;
begin
  select * into v_run from lvng.workflow_runs r where r.id = p_run_id and r.job_id = lvng_private.job_id() for no key update;
  if found then
    perform lvng_private.fail_run(v_run, p_error);
  end if;
end $$;

create or replace function lvng_private.abandon_run() returns void
language sql set search_path = '' as $$
  select lvng_private.give_up_run(
    (lvng_private.abandoned_job() #>> '{input,run_id}')::uuid, 'The one that this run acts as was removed from the customer'
  )
$$;

grant execute on function lvng_private.checkpoint_runs, lvng_private.give_up_run, lvng_private.abandon_run to lvng_request;
