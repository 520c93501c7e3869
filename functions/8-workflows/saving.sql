-- Saves the status, result, job and due time of runs, and logs each one's events, which list
-- {name, data}. The runs are one customer's, and the caller holds their locks.
--
-- A plan is made once and kept, perhaps while the table was still small, so scans are ruled out.
create or replace function lvng_private.save_runs(p_runs lvng.workflow_runs[], p_events jsonb[]) returns void
language plpgsql set search_path = '' set enable_seqscan = off set enable_hashjoin = off set enable_mergejoin = off as $$
declare
  v_run lvng.workflow_runs;
  v_has_freed_job boolean := false;
begin
  update lvng.workflow_runs r set
    status = saved.status, outputs = saved.outputs, error = saved.error, failed_node_id = saved.failed_node_id,
    finished_at = saved.finished_at, job_id = saved.job_id, due_at = saved.due_at,
    last_event_number = saved.last_event_number + jsonb_array_length(p_events[saved.ordinality])
  from unnest(p_runs) with ordinality saved where r.id = saved.id;
  perform lvng_private.insert_run_events(p_runs, p_events);

  foreach v_run in array p_runs loop
    v_has_freed_job := v_has_freed_job or v_run.job_id is null;
    if v_run.status in ('failed', 'terminated') then
      update lvng.workflow_steps s set status = 'cancelled', finished_at = v_run.finished_at
      where s.customer_id = v_run.customer_id and s.run_id = v_run.id and s.status in ('running', 'waiting');
      update lvng.approvals a set status = 'cancelled'
      where a.customer_id = v_run.customer_id and a.run_id = v_run.id and a.status = 'pending';
    end if;
    if v_run.finished_at is not null and v_run.source = 'schedule' then
      update lvng.workflow_runs r set waits_for_run_id = null, due_at = now()
      where r.waits_for_run_id = v_run.id and r.finished_at is null;
    end if;
  end loop;
  if v_has_freed_job then
    perform lvng_private.dispatch_runs(v_run.customer_id);
  end if;
end $$;

create or replace function lvng_private.as_ended(p_run lvng.workflow_runs) returns lvng.workflow_runs
language plpgsql set search_path = '' as $$
begin
  p_run.finished_at := clock_timestamp();
  p_run.job_id := null;
  p_run.due_at := null;
  return p_run;
end $$;

-- The caller holds the run's lock, and has set `status` and `error` in `p_run`.
create or replace function lvng_private.end_run(p_run lvng.workflow_runs) returns void
language plpgsql set search_path = '' as $$
begin
  p_run := lvng_private.as_ended(p_run);
  perform lvng_private.save_runs(array[p_run], array[lvng_private.ending_events(p_run)]);
end $$;
