-- A run gets a job only while its customer has fewer than 50 runs at work. The rest wait in their
-- own table, so one customer's backlog is never in the queue ahead of another's run.
--
-- It takes no lock on the customer, so racing calls may go a little over. The clock calls it too,
-- which mends a call that found nothing a moment too early. Unlike a bitmap scan, an index scan
-- marks the dead entries that it passes, and these indexes are mostly dead entries.
create or replace function lvng_private.dispatch_runs(p_customer_id uuid) returns void
language plpgsql set search_path = '' set enable_seqscan = off set enable_bitmapscan = off
set enable_hashjoin = off set enable_mergejoin = off as $$
declare
  v_jobs json[] := array(
    select lvng_private.job_payload(
      jsonb_build_object('run_id', r.id, 'origin', jsonb_build_object('depth', r.depth, 'private_to', r.private_to, 'key_id', r.key_id)),
      r.customer_id, r.started_by, case when r.is_confined then r.workspace_id end, r.traceparent
    )
    from lvng.workflow_runs r
    where r.customer_id = p_customer_id and r.job_id is null and r.due_at <= now()
    order by r.due_at
    limit greatest(50 - (select count(*) from lvng.workflow_runs w where w.customer_id = p_customer_id and w.job_id is not null), 0)
    for no key update skip locked
  );
begin
  if cardinality(v_jobs) > 0 then
    update lvng.workflow_runs r set job_id = job.id, due_at = null
    from graphile_worker.add_jobs(array(
      select ('workflows.run', payload, null, null, null, null, null, null)::graphile_worker.job_spec from unnest(v_jobs) payload
    )) job
    where r.id = (job.payload #>> '{input,run_id}')::uuid;
  end if;
end $$;

-- For one customer, or for all that have due runs. Of the servers that call it at once, one does the work.
create or replace function lvng_private.dispatch_due_runs(p_customer_id uuid default null) returns void
language plpgsql security definer set search_path = '' as $$
begin
  if p_customer_id is not null then
    perform pg_advisory_xact_lock(hashtextextended('lvng.dispatch' || p_customer_id, 0));
    perform lvng_private.dispatch_runs(p_customer_id);
  elsif pg_try_advisory_xact_lock(hashtextextended('lvng.dispatch', 0)) then
    perform lvng_private.dispatch_runs(due.customer_id)
    from (select distinct r.customer_id from lvng.workflow_runs r where r.job_id is null and r.due_at <= now() offset 0) due
    where pg_try_advisory_xact_lock(hashtextextended('lvng.dispatch' || due.customer_id, 0));
  end if;
end $$;

-- Asks for a worker. If one is at work on the run, it is told at its next checkpoint.
create or replace function lvng_private.wake_run(p_run lvng.workflow_runs) returns void
language plpgsql set search_path = '' as $$
begin
  update lvng.workflow_runs r set due_at = now() where r.id = p_run.id;
  perform lvng_private.dispatch_runs(p_run.customer_id), pg_notify('lvng_stream', p_run.id::text);
end $$;

grant execute on function lvng_private.dispatch_due_runs to lvng_request;
