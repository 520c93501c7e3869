create or replace function lvng_private.job_payload(
  input jsonb, customer_id uuid, user_id uuid, workspace_id uuid, traceparent text
) returns json
language sql stable parallel safe
return json_build_object(
  'input', input, 'actor', json_build_object('customer_id', customer_id, 'user_id', user_id, 'workspace_id', workspace_id),
  'traceparent', traceparent
);

-- Queues a job in this transaction. Requests cannot call it: they choose neither task nor actor.
-- PL/pgSQL, because the queue's schema does not exist yet when migrations run.
create or replace function lvng_private.enqueue(
  p_task text, p_input jsonb, p_customer_id uuid, p_user_id uuid,
  p_workspace_id uuid default null, p_run_at timestamptz default null
) returns bigint
language plpgsql set search_path = '' as $$
declare
  -- A job for later begins a trace of its own, or one that queues itself would make an endless one.
  v_traceparent text := case when p_run_at is null then nullif(current_setting('lvng.traceparent', true), '') end;
begin
  return (graphile_worker.add_job(
    p_task, lvng_private.job_payload(p_input, p_customer_id, p_user_id, p_workspace_id, v_traceparent), run_at => p_run_at
  )).id;
end $$;
