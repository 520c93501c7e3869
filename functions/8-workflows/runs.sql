create or replace function lvng_private.require_runnable(p_workflow_id uuid) returns lvng.workflows
language plpgsql set search_path = '' as $$
declare
  v_workflow lvng.workflows;
begin
  select * into v_workflow from lvng.workflows w
  where w.id = p_workflow_id and w.customer_id = lvng_private.customer_id() and lvng_private.is_in_reach(w.workspace_id, null);
  if not found then
    perform lvng_private.refuse(404, 'Workflow not found');
  elsif not lvng_private.may('workflows', 'execute') then
    perform lvng_private.refuse_scope('workflows:execute', 'this runs a workflow');
  elsif v_workflow.status = 'archived' then
    perform lvng_private.refuse(409, 'An archived workflow does not run');
  elsif not lvng_private.is_workspace_enabled(v_workflow.workspace_id) then
    perform lvng_private.refuse(409, 'Nothing runs in a disabled workspace');
  end if;
  return v_workflow;
end $$;

-- It needs no scope on workspaces.
create or replace function lvng_private.is_workspace_enabled(p_workspace_id uuid) returns boolean
language plpgsql stable security definer set search_path = '' as $$
begin
  return exists (select from lvng.workspaces w where w.id = p_workspace_id and w.customer_id = lvng_private.customer_id() and w.enabled);
end $$;

-- The run is due, and is neither counted nor dispatched. The inputs of one whose source is not `api`
-- are checked against the schema when it begins.
create or replace function lvng_private.insert_run(
  p_workflow_id uuid, p_inputs jsonb, p_source text, p_source_id uuid, p_source_key text,
  p_revision integer, p_session_id text, p_after_run_id uuid
) returns lvng.workflow_runs
language plpgsql set search_path = '' as $$
declare
  v_workflow lvng.workflows;
  v_run lvng.workflow_runs;
  v_node_count integer;
begin
  v_workflow := lvng_private.require_runnable(p_workflow_id);
  select r.number, r.node_count into v_run.revision, v_node_count from lvng.workflow_revisions r
  where r.customer_id = v_workflow.customer_id and r.workflow_id = v_workflow.id and r.number = coalesce(p_revision, v_workflow.revision);
  if not found and p_revision is not null then
    perform lvng_private.refuse(404, 'Revision not found', 'revision');
  elsif not found then
    perform lvng_private.refuse(409, 'This workflow has only drafts: publish one, or name its revision');
  elsif lvng_private.work_depth() >= 5 then
    perform lvng_private.refuse(409, 'A chain of runs that start each other stops at 5');
  end if;

  v_run.id := gen_random_uuid();
  v_run.customer_id := v_workflow.customer_id;
  v_run.workspace_id := v_workflow.workspace_id;
  v_run.started_by := lvng_private.user_id();
  v_run.is_confined := lvng_private.workspace_id() is not null;
  v_run.key_id := lvng_private.work_key_id();
  v_run.private_to := lvng_private.work_private_to();
  v_run.depth := lvng_private.work_depth() + 1;

  -- The lock keeps that run from ending unseen between this look and the commit.
  if p_after_run_id is not null then
    select r.id into v_run.waits_for_run_id from lvng.workflow_runs r
    where r.id = p_after_run_id and r.customer_id = v_run.customer_id and r.finished_at is null for share;
  end if;
  v_run.due_at := case when v_run.waits_for_run_id is null then now() else now() + interval '90 days' end;

  insert into lvng.workflow_runs (
    id, customer_id, workflow_id, workspace_id, revision, inputs, session_id, source, source_id, source_key,
    started_by, is_confined, key_id, private_to, depth, due_at, waits_for_run_id, last_event_number, is_restricted
  ) values (
    v_run.id, v_run.customer_id, v_workflow.id, v_run.workspace_id, v_run.revision, p_inputs, p_session_id,
    p_source, p_source_id, p_source_key, v_run.started_by, v_run.is_confined, v_run.key_id, v_run.private_to,
    v_run.depth, v_run.due_at, v_run.waits_for_run_id, 2, lvng_private.is_work_restricted()
  ) returning * into v_run;
  v_run.last_event_number := 0;
  perform lvng_private.insert_run_events(array[v_run], array[jsonb_build_array(
    jsonb_build_object('name', 'run:start', 'data', jsonb_build_object('total_nodes', v_node_count)),
    jsonb_build_object('name', 'workflow.started', 'data', lvng_private.run_summary(v_run))
  )]);
  return v_run;
end $$;

-- Starts a run as the caller, and returns its id. `p_scale` is LVNG_RATE_LIMIT_SCALE. A source that
-- has started a run under `p_source_key` before gets that run's id again.
create or replace function lvng_private.start_run(
  p_workflow_id uuid, p_inputs jsonb, p_scale numeric, p_source text,
  p_source_id uuid default null, p_source_key text default null,
  p_revision integer default null, p_session_id text default null, p_after_run_id uuid default null
) returns uuid
language plpgsql security definer set search_path = '' as $$
declare
  v_id uuid;
begin
  if p_source_key is not null then
    perform pg_advisory_xact_lock(hashtextextended('lvng.run' || p_source_id || p_source_key, 0));
    select r.id into v_id from lvng.workflow_runs r
    where r.source_id = p_source_id and r.source_key = p_source_key and r.customer_id = lvng_private.customer_id();
    if found then
      return v_id;
    end if;
  end if;
  v_id := (lvng_private.insert_run(
    p_workflow_id, p_inputs, p_source, p_source_id, p_source_key, p_revision, p_session_id, p_after_run_id
  )).id;
  perform lvng_private.dispatch_runs(lvng_private.customer_id());
  -- Last, so that the customer's other runs wait for this lock as briefly as they can.
  perform lvng_private.count_run(p_scale, false);
  return v_id;
end $$;

-- The same for the API, whose runs are dispatched just after their commit, many at a time.
create or replace function lvng_private.execute_workflow(
  p_workflow_id uuid, p_inputs jsonb, p_scale numeric, p_revision integer, p_session_id text,
  out run lvng.workflow_runs, out quota json
)
language plpgsql security definer set search_path = '' as $$
begin
  run := lvng_private.insert_run(p_workflow_id, p_inputs, 'api', null, null, p_revision, p_session_id, null);
  quota := lvng_private.count_run(p_scale, true);
end $$;

-- Its job loses it here, and can save nothing more.
create or replace function lvng_private.terminate_run(p_workflow_id uuid, p_run_id uuid) returns void
language plpgsql security definer set search_path = '' as $$
declare
  v_run lvng.workflow_runs := lvng_private.lock_run(p_workflow_id, p_run_id, 'write');
begin
  if v_run.finished_at is not null then
    perform lvng_private.refuse(400, format('This run has ended already: it is %s', v_run.status));
  end if;
  v_run.status := 'terminated';
  perform lvng_private.end_run(v_run), pg_notify('lvng_stream', v_run.id::text);
end $$;

-- From here on the run acts as whoever retries it.
create or replace function lvng_private.retry_run(p_workflow_id uuid, p_run_id uuid) returns void
language plpgsql security definer set search_path = '' as $$
declare
  v_run lvng.workflow_runs := lvng_private.lock_run(p_workflow_id, p_run_id, 'execute');
begin
  if v_run.status <> 'failed' then
    perform lvng_private.refuse(409, format('Only a failed run is retried, and this one is %s', v_run.status));
  end if;
  perform lvng_private.require_runnable(p_workflow_id);

  update lvng.workflow_steps s set
    status = 'waiting', earlier_attempts = s.attempts, error = null, finished_at = null,
    -- A step that was cut short by another failure keeps the time that it waited for, or its approval.
    wake_at = case when s.status = 'cancelled' and s.error is null and s.approval_id is null then s.wake_at end,
    approval_id = (
      select a.id from lvng.approvals a where a.id = s.approval_id and a.status = 'approved' and s.status = 'cancelled' and s.error is null
    )
  where s.customer_id = v_run.customer_id and s.run_id = v_run.id and s.status in ('failed', 'cancelled');
  update lvng.workflow_runs r set
    status = 'running', error = null, failed_node_id = null, finished_at = null, deadline_at = default,
    started_by = lvng_private.user_id(), is_confined = lvng_private.workspace_id() is not null, key_id = lvng_private.api_key_id()
  where r.id = v_run.id;
  perform lvng_private.log_run_event(v_run.id, 'run:resumed', '{}'), lvng_private.wake_run(v_run);
end $$;

grant execute on function
  lvng_private.is_workspace_enabled, lvng_private.start_run, lvng_private.execute_workflow,
  lvng_private.terminate_run,
  lvng_private.retry_run
to lvng_request;
