-- A run gets a job only while its customer has fewer than 50 runs at work. The rest wait in their
-- own table, so one customer's backlog is never in the queue ahead of another's run.
create or replace function lvng_private.free_run_slots(p_customer_id uuid) returns integer
language plpgsql stable set search_path = '' as $$
begin
  return greatest(50 - (select count(*) from lvng.workflow_runs r where r.customer_id = p_customer_id and r.job_id is not null), 0);
end $$;

create or replace function lvng_private.enqueue_run(p_run lvng.workflow_runs) returns bigint
language plpgsql set search_path = '' as $$
begin
  return lvng_private.enqueue(
    'workflows.run',
    jsonb_build_object(
      'run_id', p_run.id,
      'origin', jsonb_build_object('depth', p_run.depth, 'private_to', p_run.private_to, 'key_id', p_run.key_id)
    ),
    p_run.customer_id, p_run.started_by, case when p_run.is_confined then p_run.workspace_id end
  );
end $$;

-- It takes no lock on the customer, so racing calls may go a little over. The clock calls it too,
-- which mends a call that found nothing a moment too early.
create or replace function lvng_private.dispatch_runs(p_customer_id uuid) returns void
language plpgsql set search_path = '' as $$
declare
  v_run lvng.workflow_runs;
begin
  if not exists (
    select from lvng.workflow_runs r where r.customer_id = p_customer_id and r.job_id is null and r.due_at <= now()
  ) then
    return;
  end if;
  for v_run in
    select * from lvng.workflow_runs r
    where r.customer_id = p_customer_id and r.job_id is null and r.due_at <= now()
    order by r.due_at limit lvng_private.free_run_slots(p_customer_id) for no key update skip locked
  loop
    update lvng.workflow_runs r set job_id = lvng_private.enqueue_run(v_run), due_at = null where r.id = v_run.id;
  end loop;
end $$;

-- Of the servers that call it at once, one does the work.
create or replace function lvng_private.dispatch_due_runs() returns void
language plpgsql security definer set search_path = '' as $$
begin
  if pg_try_advisory_xact_lock(hashtextextended('lvng.dispatch', 0)) then
    perform lvng_private.dispatch_runs(due.customer_id)
    from (select distinct r.customer_id from lvng.workflow_runs r where r.job_id is null and r.due_at <= now()) due;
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
