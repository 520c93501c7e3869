-- What a server's code declares. An entry that no server has renewed for 5 minutes is dropped, so two
-- versions of an app can run side by side during a deployment.
create or replace function lvng_private.declare_app(p_declarations jsonb) returns void
language sql set search_path = '' as $$
  insert into lvng_private.app_declarations (kind, name, settings)
  select kind, name, settings from jsonb_to_recordset(p_declarations) as given (kind text, name text, settings jsonb) order by 1, 2
  on conflict (kind, name) do update set settings = excluded.settings, seen_at = now();
  delete from lvng_private.app_declarations where seen_at < now() - interval '5 minutes';
$$;

-- With no user, the job acts as the app.
create or replace function lvng_private.queue_app_job(
  p_job lvng_private.app_declarations, p_input jsonb, p_depth integer, p_customer_id uuid,
  p_user_id uuid default null, p_workspace_id uuid default null, p_run_at timestamptz default null
) returns void
language plpgsql set search_path = '' as $$
begin
  perform graphile_worker.add_job(
    'app.' || p_job.name,
    lvng_private.job_payload(
      jsonb_build_object('data', p_input, 'as_app', p_user_id is null, 'origin', jsonb_build_object('depth', p_depth)),
      p_customer_id, p_user_id, p_workspace_id, case when p_run_at is null then nullif(current_setting('lvng.traceparent', true), '') end
    ),
    run_at => p_run_at, max_attempts => (p_job.settings ->> 'attempts')::integer
  );
end $$;

create or replace function lvng_private.declaration_of(p_kind text, p_name text, p_payload jsonb) returns lvng_private.app_declarations
language plpgsql stable set search_path = '' as $$
declare
  v_declared lvng_private.app_declarations;
begin
  select * into v_declared from lvng_private.app_declarations d where d.kind = p_kind and d.name = p_name;
  if not found then
    raise exception 'The app declares no % named %', p_kind, p_name using hint = format('List it under %ss in lvng.config.ts.', p_kind);
  elsif octet_length(p_payload::text) > 300000 then
    perform lvng_private.refuse(413, format('The data of the %s %s is over the limit of 256 KB', p_kind, p_name));
  end if;
  return v_declared;
end $$;

create or replace function lvng_private.enqueue_for_caller(p_job text, p_input jsonb, p_run_at timestamptz) returns void
language plpgsql security definer set search_path = '' as $$
begin
  perform lvng_private.queue_app_job(
    lvng_private.declaration_of('job', p_job, p_input), coalesce(p_input, '{}'), lvng_private.work_depth(),
    lvng_private.require_customer('lvng_api.enqueue'), lvng_private.user_id(), lvng_private.workspace_id(), p_run_at
  );
end $$;

create or replace function lvng_private.jobs_following(p_event text) returns setof lvng_private.app_declarations
language sql stable parallel safe
begin atomic
  select * from lvng_private.app_declarations d where d.kind = 'job' and d.settings -> 'on' ? p_event;
end;

-- The app is no member of a private conversation, so it follows no private event.
create or replace function lvng_private.queue_following_jobs() returns trigger
language plpgsql security definer set search_path = '' as $$
declare
  v_job lvng_private.app_declarations;
begin
  for v_job in select * from lvng_private.jobs_following(new.name) loop
    exit when lvng_private.is_private_event(new);
    perform lvng_private.queue_app_job(v_job, new.data, lvng_private.work_depth() + 1, new.customer_id);
  end loop;
  return null;
end $$;

create or replace trigger queue_following_jobs after insert on lvng.events
for each row when (new.name like '%.%') execute function lvng_private.queue_following_jobs();

create or replace function lvng_private.welcome_customer() returns trigger
language plpgsql security definer set search_path = '' as $$
begin
  perform lvng_private.queue_app_job(job, jsonb_build_object('id', new.id, 'name', new.name), 0, new.id)
  from lvng_private.jobs_following('customer.created') job;
  return null;
end $$;

create or replace trigger welcome after insert on lvng.customers for each row execute function lvng_private.welcome_customer();

-- The first server to ask about a time queues the job for every customer. A job that is new waits for its next time.
create or replace function lvng_private.queue_cron_job(p_job text, p_due_at timestamptz) returns void
language plpgsql set search_path = '' as $$
declare
  v_chore text := 'app.' || p_job;
begin
  insert into lvng_private.chores (name, due_at) values (v_chore, p_due_at) on conflict do nothing;
  if lvng_private.claim_chore(v_chore, p_due_at) then
    perform lvng_private.queue_app_job(lvng_private.declaration_of('job', p_job, null), '{}', 0, c.id)
    from lvng.customers c where not lvng_private.is_erased(c.id);
  end if;
end $$;

grant execute on function lvng_private.enqueue_for_caller to lvng_request;
