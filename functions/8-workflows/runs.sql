create or replace function lvng_private.run_quota(p_scale numeric) returns table (quota bigint, used bigint, resets_at timestamptz)
language plpgsql stable security definer set search_path = '' as $$
begin
  return query
    select round(p.runs_per_month * p_scale)::bigint, coalesce(n.runs, 0), date_trunc('month', now(), 'UTC') + interval '1 month'
    from lvng.customers c
    join lvng_private.plans p on p.name = c.plan
    left join lvng_private.run_counts n on n.customer_id = c.id and n.month = date_trunc('month', now(), 'UTC')::date
    where c.id = lvng_private.customer_id();
end $$;

-- Exact under a race: the count's row is locked until the commit.
create or replace function lvng_private.count_run(p_scale numeric) returns void
language plpgsql set search_path = '' as $$
declare
  v_quota record;
  v_runs bigint;
begin
  select * into v_quota from lvng_private.run_quota(p_scale);
  insert into lvng_private.run_counts as n (customer_id, month, runs)
  values (lvng_private.customer_id(), date_trunc('month', now(), 'UTC')::date, 1)
  on conflict (customer_id, month) do update set runs = n.runs + 1
  returning n.runs into v_runs;
  if v_runs > v_quota.quota then
    raise exception 'The plan''s % runs a month are used up', v_quota.quota using errcode = 'LVQUO';
  end if;
end $$;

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

-- Starts a run as the caller, and returns its id. `p_scale` is LVNG_RATE_LIMIT_SCALE. A source that
-- has started a run under `p_source_key` before gets that run's id again. The inputs of a run whose
-- source is not `api` are checked against the schema when it begins.
create or replace function lvng_private.start_run(
  p_workflow_id uuid, p_inputs jsonb, p_scale numeric, p_source text,
  p_source_id uuid default null, p_source_key text default null,
  p_revision integer default null, p_session_id text default null, p_after_run_id uuid default null
) returns uuid
language plpgsql security definer set search_path = '' as $$
declare
  v_workflow lvng.workflows;
  v_run lvng.workflow_runs;
  v_node_count integer;
begin
  if p_source_key is not null then
    perform pg_advisory_xact_lock(hashtextextended('lvng.run' || p_source_id || p_source_key, 0));
    select r.id into v_run.id from lvng.workflow_runs r
    where r.source_id = p_source_id and r.source_key = p_source_key and r.customer_id = lvng_private.customer_id();
    if found then
      return v_run.id;
    end if;
  end if;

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
  select r.id into v_run.waits_for_run_id from lvng.workflow_runs r
  where r.id = p_after_run_id and r.customer_id = v_run.customer_id and r.finished_at is null for share;
  if found then
    v_run.due_at := now() + interval '90 days';
  elsif lvng_private.free_run_slots(v_run.customer_id) > 0 then
    v_run.job_id := lvng_private.enqueue_run(v_run);
  else
    v_run.due_at := now();
  end if;

  insert into lvng.workflow_runs (
    id, customer_id, workflow_id, workspace_id, revision, inputs, session_id, source, source_id, source_key,
    started_by, is_confined, key_id, private_to, depth, job_id, due_at, waits_for_run_id, last_event_number
  ) values (
    v_run.id, v_run.customer_id, v_workflow.id, v_run.workspace_id, v_run.revision, p_inputs, p_session_id,
    p_source, p_source_id, p_source_key, v_run.started_by, v_run.is_confined, v_run.key_id, v_run.private_to,
    v_run.depth, v_run.job_id, v_run.due_at, v_run.waits_for_run_id, 2
  ) returning * into v_run;
  perform lvng_private.insert_run_events(v_run, 0, jsonb_build_array(
    jsonb_build_object('name', 'run:start', 'data', jsonb_build_object('total_nodes', v_node_count)),
    jsonb_build_object('name', 'workflow.started', 'data', lvng_private.run_summary(v_run))
  ));
  -- Last, so that the customer's other runs wait for this lock as briefly as they can.
  perform lvng_private.count_run(p_scale);
  return v_run.id;
end $$;

-- The caller holds the run's lock, and has set `status`, `outputs`, `error` and `failed_node_id` in
-- `p_run`. `p_events` are logged before those of the ending.
create or replace function lvng_private.end_run(p_run lvng.workflow_runs, p_events jsonb default '[]') returns void
language plpgsql set search_path = '' as $$
declare
  v_duration integer;
begin
  p_run.finished_at := clock_timestamp();
  v_duration := least(extract(epoch from p_run.finished_at - p_run.started_at) * 1000, 2147483647);
  if p_run.status <> 'terminated' then
    p_events := p_events || jsonb_build_object('name', 'workflow.' || p_run.status, 'data', lvng_private.run_summary(p_run));
  end if;
  p_events := p_events || jsonb_build_array(
    jsonb_build_object('name', 'run:complete', 'data', jsonb_build_object(
      'status', p_run.status, 'duration_ms', v_duration, 'error', p_run.error
    )),
    jsonb_build_object('name', 'run:result', 'data', jsonb_build_object(
      'id', p_run.id, 'status', p_run.status, 'output', p_run.outputs, 'error', p_run.error
    ))
  );

  update lvng.workflow_runs r set
    status = p_run.status, outputs = p_run.outputs, error = p_run.error, failed_node_id = p_run.failed_node_id,
    finished_at = p_run.finished_at, job_id = null, due_at = null,
    last_event_number = p_run.last_event_number + jsonb_array_length(p_events)
  where r.id = p_run.id;
  perform lvng_private.insert_run_events(p_run, p_run.last_event_number, p_events);

  if p_run.status <> 'completed' then
    update lvng.workflow_steps s set status = 'cancelled', finished_at = p_run.finished_at
    where s.customer_id = p_run.customer_id and s.run_id = p_run.id and s.status in ('running', 'waiting');
    update lvng.approvals a set status = 'cancelled'
    where a.customer_id = p_run.customer_id and a.run_id = p_run.id and a.status = 'pending';
  end if;
  if p_run.source = 'schedule' then
    update lvng.workflow_runs r set waits_for_run_id = null, due_at = now()
    where r.waits_for_run_id = p_run.id and r.finished_at is null;
  end if;
  perform lvng_private.dispatch_runs(p_run.customer_id);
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
    status = 'waiting', earlier_attempts = s.attempts, -- A wait that was cut short by another step's failure keeps its time.
    wake_at = case when s.status = 'cancelled' and s.approval_id is null and s.error is null then s.wake_at end,
    approval_id = null, error = null, finished_at = null
  where s.customer_id = v_run.customer_id and s.run_id = v_run.id and s.status in ('failed', 'cancelled');
  update lvng.workflow_runs r set
    status = 'running', error = null, failed_node_id = null, finished_at = null, deadline_at = default,
    started_by = lvng_private.user_id(), is_confined = lvng_private.workspace_id() is not null, key_id = lvng_private.api_key_id()
  where r.id = v_run.id;
  perform lvng_private.log_run_event(v_run.id, 'run:resumed', '{}'), lvng_private.wake_run(v_run);
end $$;

grant execute on function
  lvng_private.run_quota, lvng_private.is_workspace_enabled, lvng_private.start_run, lvng_private.terminate_run,
  lvng_private.retry_run
to lvng_request;
