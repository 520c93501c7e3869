create or replace function lvng_private.sweep_run_counts() returns void
language plpgsql set search_path = '' as $$
begin
  delete from lvng_private.run_counts where month < now() - interval '13 months';
end $$;

-- A run whose job is gone or spent would otherwise keep its place among its customer's runs for ever.
create or replace function lvng_private.sweep_stalled_runs() returns void
language plpgsql set search_path = '' as $$
begin
  perform lvng_private.fail_run(stalled.run, 'The server could not finish this work: its log says why')
  from (
    select r as run from lvng.workflow_runs r
    where r.job_id is not null and not lvng_private.is_job_alive(r.job_id)
    for no key update skip locked
  ) stalled;
end $$;

create or replace function lvng_private.sweep_stalled_schedules() returns void
language plpgsql set search_path = '' as $$
begin
  update lvng.workflow_schedules s set job_id = null
  where s.job_id is not null and not lvng_private.is_job_alive(s.job_id);
end $$;
