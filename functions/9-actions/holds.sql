-- What was approved under this key, for the job that is to run it. After a failure only a retry that
-- names the approval gets it: any other asks anew.
create or replace function lvng_private.approved_call(p_key text, p_approval_id uuid)
returns table (id uuid, approval_id uuid, held bytea)
language plpgsql stable security definer set search_path = '' as $$
begin
  return query
    select f.id, a.id, f.held::bytea
    from lvng_private.action_fences f
    join lvng.action_runs r on r.id = f.call_id
    join lvng.approvals a on a.id = r.approval_id and a.status = 'approved'
    where f.customer_id = lvng_private.customer_id() and f.key = p_key and f.held is not null
      and lvng_private.job_id() is not null and (a.id = p_approval_id or r.status not in ('failed', 'blocked'));
end $$;

-- For an agent node that begins or goes on: what is held under its step's approval, once that is granted.
-- A question that is still open came from an attempt that was never saved. The model may not ask it again.
create or replace function lvng_private.resume_agent_node(p_run_id uuid, p_node_id text, p_approval_id uuid)
returns table (id uuid, customer_id uuid, held bytea)
language sql security definer set search_path = '' as $$
  update lvng.approvals a set status = 'cancelled' from lvng.workflow_runs run
  where run.id = p_run_id and run.job_id = lvng_private.job_id()
    and a.customer_id = run.customer_id and a.run_id = run.id and a.node_id = p_node_id and a.status = 'pending';

  select f.id, f.customer_id, f.held::bytea from lvng.workflow_runs run
  join lvng.approvals a on a.run_id = run.id and a.id = p_approval_id and a.status = 'approved'
  join lvng.action_runs r on r.approval_id = a.id
  join lvng_private.action_fences f on f.call_id = r.id and f.held is not null
  where run.id = p_run_id and run.job_id = lvng_private.job_id();
$$;

create or replace function lvng_private.settle_held_call() returns trigger
language plpgsql security definer set search_path = '' as $$
declare
  v_call lvng.action_runs;
  v_fence lvng_private.action_fences;
begin
  update lvng.action_runs r set status = new.status where r.approval_id = new.id and r.status = 'pending_approval'
  returning * into v_call;
  update lvng_private.action_fences f set held = case when new.status = 'approved' then f.held end
  where f.call_id = v_call.id returning * into v_fence;

  -- A run goes on by itself.
  if found and new.status = 'approved' and new.run_id is null then
    perform lvng_private.enqueue(
      'actions.run_approved',
      jsonb_build_object(
        'approval_id', new.id, 'action', new.action, 'workspace_id', new.workspace_id, 'key', v_fence.key,
        'execution_id', v_call.execution_id,
        'origin', jsonb_build_object('key_id', new.requested_by_key_id, 'private_to', new.private_to)
      ),
      new.customer_id, new.requested_by, case when v_fence.is_confined then new.workspace_id end
    );
  end if;
  return null;
end $$;

create or replace trigger settle_held_call after update of status on lvng.approvals
for each row when (new.kind = 'action' and old.status = 'pending' and new.status <> 'pending')
execute function lvng_private.settle_held_call();

-- For an approved call that could not even begin. Its job may have lost its actor.
create or replace function lvng_private.fail_approved_call(p_approval_id uuid, p_error text) returns void
language sql security definer set search_path = '' as $$
  update lvng.action_runs r set status = 'failed', error = p_error
  where r.approval_id = coalesce((lvng_private.abandoned_job() #>> '{input,approval_id}')::uuid, p_approval_id)
    and r.customer_id = coalesce((lvng_private.abandoned_job() #>> '{actor,customer_id}')::uuid, lvng_private.customer_id())
    and r.status in ('approved', 'running') and lvng_private.job_id() is not null
$$;

grant execute on function lvng_private.approved_call, lvng_private.resume_agent_node, lvng_private.fail_approved_call to lvng_request;
