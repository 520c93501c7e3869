-- What was due before the time that this gives is missed: it is over a minute late, or it came while
-- no server ran. A server that starts while another is looking, or within a minute of that, misses nothing.
create or replace function lvng_private.missed_before(p_now timestamptz, p_looking_since timestamptz) returns timestamptz
language plpgsql set search_path = '' as $$
declare
  v_clock lvng_private.schedule_clock;
begin
  select * into v_clock from lvng_private.schedule_clock;
  if not found or v_clock.looked_at < p_now - interval '5 seconds' then
    insert into lvng_private.schedule_clock as c (looked_at, resumed_at) values (p_now, p_looking_since)
    on conflict (is_only_row) do update set
      looked_at = greatest(c.looked_at, p_now),
      resumed_at = case when c.looked_at < p_looking_since - interval '1 minute' then p_looking_since else c.resumed_at end
    returning * into v_clock;
  end if;
  return greatest(v_clock.resumed_at, p_now - interval '1 minute');
end $$;

-- Queues a job for up to 1,000 due schedules, and says whether there may be more.
create or replace function lvng_private.queue_due_schedules(p_now timestamptz, p_looking_since timestamptz) returns boolean
language plpgsql security definer set search_path = '' as $$
declare
  v_missed_before timestamptz := lvng_private.missed_before(p_now, p_looking_since);
  v_count integer;
begin
  update lvng.workflow_schedules s
  set job_id = lvng_private.enqueue(
    'schedules.start',
    jsonb_build_object(
      'schedule_id', s.id, 'now', lvng_private.iso_time(p_now), 'missed_before', lvng_private.iso_time(v_missed_before),
      'origin', jsonb_build_object('key_id', s.actor_key_id)
    ),
    s.customer_id, s.actor_id, s.actor_workspace_id
  )
  where s.id in (
    select due.id from lvng.workflow_schedules due
    where due.enabled and due.job_id is null and due.next_run_at <= p_now
    order by due.next_run_at limit 1000 for no key update skip locked
  );
  get diagnostics v_count = row_count;
  return v_count = 1000;
end $$;

-- The schedule that this job is for, locked. None if it has been given to someone else since: then
-- the clock queues it again, for them.
create or replace function lvng_private.take_schedule(p_id uuid) returns setof lvng.workflow_schedules
language sql security definer set search_path = '' as $$
  with taken as (
    update lvng.workflow_schedules s set job_id = null where s.id = p_id and s.job_id = lvng_private.job_id() returning s.*
  )
  select * from taken where enabled and actor_id = lvng_private.user_id()
$$;

-- Starts a run for each instant, each to begin when the one before has ended, and sets the next time.
-- `p_skipped_at` is the latest missed time that gets no run.
create or replace function lvng_private.start_scheduled_runs(
  p_id uuid, p_instants timestamptz[], p_next_run_at timestamptz, p_scale numeric, p_skipped_at timestamptz default null
) returns void
language plpgsql security definer set search_path = '' as $$
declare
  v_schedule lvng.workflow_schedules;
  v_instant timestamptz;
  v_run_id uuid;
begin
  select * into strict v_schedule from lvng.workflow_schedules s
  where s.id = p_id and s.customer_id = lvng_private.customer_id() and lvng_private.job_id() is not null;
  if p_skipped_at is not null then
    v_schedule.last_error := format('No server reached %s in time, so it was skipped', lvng_private.iso_time(p_skipped_at));
  end if;
  foreach v_instant in array p_instants loop
    begin
      v_run_id := lvng_private.start_run(
        v_schedule.workflow_id, v_schedule.inputs, p_scale, 'schedule', p_id, lvng_private.iso_time(v_instant),
        p_after_run_id => v_run_id
      );
      v_schedule.last_run_at := v_instant;
      v_schedule.last_error := null;
    exception when sqlstate 'LV409' or sqlstate 'LVQUO' then
      v_schedule.last_error := sqlerrm;
      exit;
    end;
  end loop;
  update lvng.workflow_schedules s
  set next_run_at = p_next_run_at, last_run_at = v_schedule.last_run_at, last_error = v_schedule.last_error,
    last_skipped_at = coalesce(p_skipped_at, s.last_skipped_at)
  where s.id = p_id;
end $$;

create or replace trigger audit_insert after insert on lvng.workflow_schedules
for each row execute function lvng_private.audit('schedule.created', 'id', 'workflow_id', 'cron_expression', 'timezone');

create or replace trigger audit_update after update of cron_expression, enabled, actor_id on lvng.workflow_schedules
for each row execute function
  lvng_private.audit('schedule.updated', 'id', 'cron_expression', 'timezone', 'enabled', 'missed_execution_policy', 'actor_id', '~inputs');

create or replace trigger audit_delete after delete on lvng.workflow_schedules
for each row execute function lvng_private.audit('schedule.deleted', 'id', 'workflow_id', 'cron_expression');

grant execute on function lvng_private.queue_due_schedules, lvng_private.take_schedule, lvng_private.start_scheduled_runs
to lvng_request;
