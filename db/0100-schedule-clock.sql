-- One row, which all servers share, so that what counts as missed does not depend on who looks.
create table lvng_private.schedule_clock (
  is_only_row boolean primary key default true check (is_only_row),
  -- When a server last looked for due schedules.
  looked_at timestamptz not null,
  -- When looking began again after the last time that no server ran.
  resumed_at timestamptz not null
);

alter table lvng.workflow_schedules add last_skipped_at timestamptz;
comment on column lvng.workflow_schedules.last_skipped_at is 'The latest time that was missed and started no run.';

drop function lvng_private.queue_due_schedules, lvng_private.release_runs_of_dead_jobs;
drop function lvng_private.start_scheduled_runs;
