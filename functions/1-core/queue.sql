-- graphile-worker promises nothing about its tables, so this is the only SQL that names one. Features
-- ask two things of a job, through `lock_job` and `is_job_alive`. The rest is the queue's own upkeep.
-- All are PL/pgSQL, because the queue's schema does not exist yet when migrations run.

-- Gives no row unless this attempt still holds the job. The lock keeps every other worker from taking
-- the job until the transaction ends.
create or replace function lvng_private.lock_job(p_job_id bigint, p_worker text, p_attempt integer)
returns table (id bigint, payload json)
language plpgsql rows 1 set search_path = '' as $$
begin
  return query select j.id, j.payload from graphile_worker._private_jobs j
  where j.id = p_job_id and (j.locked_by, j.attempts::integer) is not distinct from (p_worker, p_attempt) for key share;
end $$;

-- True while the job is running, or has an attempt left.
create or replace function lvng_private.is_job_alive(p_job_id bigint) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return exists (
    select from graphile_worker._private_jobs j where j.id = p_job_id and (j.locked_at is not null or j.attempts < j.max_attempts)
  );
end $$;

-- Says whether there were any.
create or replace function lvng_private.delete_jobs_of(p_customer_id uuid, p_limit integer) returns boolean
language plpgsql set search_path = '' as $$
begin
  delete from graphile_worker._private_jobs where id = any (array(
    select j.id from graphile_worker._private_jobs j where j.payload #>> '{actor,customer_id}' = p_customer_id::text limit p_limit
  ));
  return found;
end $$;

-- A job gives up when its last attempt fails. One whose server died in that attempt is queued once
-- more, only to give up.
create or replace function lvng_private.sweep_jobs() returns void
language plpgsql set search_path = '' as $$
begin
  delete from graphile_worker._private_jobs
  where attempts >= max_attempts and locked_at is null and payload ->> 'is_spent' = 'true' and created_at < now() - interval '30 days';
  update graphile_worker._private_jobs
  set max_attempts = attempts + 1, run_at = now(), payload = (payload::jsonb || '{"is_spent": true}')::json
  where attempts >= max_attempts and locked_at is null;
end $$;

-- Counts for the metrics, with nothing of any tenant.
create or replace function lvng_private.backlog()
returns table (name text, waiting bigint, oldest_seconds double precision)
language plpgsql stable security definer set search_path = '' as $$
begin
  return query
    select t.identifier, count(*), extract(epoch from now() - min(j.run_at))::double precision
    from graphile_worker._private_jobs j join graphile_worker._private_tasks t on t.id = j.task_id
    where j.is_available and j.run_at <= now() group by t.identifier
    union all
    select 'runs', count(*), coalesce(extract(epoch from now() - min(r.due_at)), 0)::double precision
    from lvng.workflow_runs r where r.job_id is null and r.due_at <= now();
end $$;

grant execute on function lvng_private.backlog to lvng_request;
