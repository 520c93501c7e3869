create or replace function lvng_private.job_payload(input jsonb, customer_id uuid, user_id uuid, workspace_id uuid) returns json
language sql stable parallel safe
return json_build_object(
  'input', input, 'actor', json_build_object('customer_id', customer_id, 'user_id', user_id, 'workspace_id', workspace_id)
);

-- Queues a job in this transaction. Requests cannot call it: they choose neither task nor actor.
-- PL/pgSQL, because the queue's schema does not exist yet when migrations run.
create or replace function lvng_private.enqueue(
  p_task text, p_input jsonb, p_customer_id uuid, p_user_id uuid,
  p_workspace_id uuid default null, p_run_at timestamptz default null
) returns bigint
language plpgsql set search_path = '' as $$
begin
  return (graphile_worker.add_job(
    p_task, lvng_private.job_payload(p_input, p_customer_id, p_user_id, p_workspace_id), run_at => p_run_at
  )).id;
end $$;
