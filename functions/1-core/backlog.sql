-- Counts for the metrics, with nothing of any tenant. PL/pgSQL, because the queue's schema does not
-- exist yet when migrations run.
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
