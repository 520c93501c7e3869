-- Asks, as the caller, and returns the approval's id. With `p_action` it is a held action, and
-- `p_args` is what the one who decides is shown, so it must hold no secret. A run's node has one
-- question open at a time: asking again, as after a crash, returns that one. Null when the run is no
-- longer this job's.
create or replace function lvng_private.request_approval(
  p_workspace_id uuid, p_prompt text, p_action text default null, p_args jsonb default null,
  p_run_id uuid default null, p_node_id text default null
) returns uuid
language plpgsql security definer set search_path = '' as $$
declare
  v_run lvng.workflow_runs;
  v_approval lvng.approvals;
  v_data jsonb;
begin
  if not lvng_private.is_in_reach(p_workspace_id, null) then
    perform lvng_private.refuse(404, 'Workspace not found', 'workspace_id');
  end if;
  if p_run_id is not null then
    select * into v_run from lvng.workflow_runs r where r.id = p_run_id and r.job_id = lvng_private.job_id() for no key update;
    if not found then
      return null;
    end if;
    select * into v_approval from lvng.approvals a
    where a.customer_id = v_run.customer_id and a.run_id = p_run_id and a.node_id = p_node_id and a.status = 'pending';
    if found then
      return v_approval.id;
    end if;
  end if;

  insert into lvng.approvals (
    customer_id, workspace_id, kind, workflow_id, run_id, node_id, prompt, action, args,
    requested_by, requested_by_key_id, private_to
  ) values (
    lvng_private.customer_id(), p_workspace_id, case when p_action is null then 'node' else 'action' end,
    v_run.workflow_id, p_run_id, p_node_id, p_prompt, p_action, p_args,
    lvng_private.user_id(), lvng_private.work_key_id(), lvng_private.work_private_to()
  ) returning * into v_approval;

  v_data := jsonb_build_object(
    'id', v_approval.id, 'approval_id', v_approval.id, 'kind', v_approval.kind, 'node_id', p_node_id,
    'prompt', p_prompt, 'action', p_action, 'requested_by', v_approval.requested_by
  );
  if p_run_id is null then
    perform lvng_private.log_event(v_approval.customer_id, p_workspace_id, 'workflows', 'approval.requested', v_data, v_approval.private_to);
  else
    perform lvng_private.log_run_event(p_run_id, 'approval.requested', v_data);
  end if;
  return v_approval.id;
end $$;

-- A trigger on lvng.approvals can act on the decision. A run is woken here.
create or replace function lvng_private.decide_approval(p_id uuid, p_status text, p_comment text) returns void
language plpgsql security definer set search_path = '' as $$
declare
  v_approval lvng.approvals;
  v_run lvng.workflow_runs;
begin
  select * into v_approval from lvng.approvals a
  where a.id = p_id and a.customer_id = lvng_private.customer_id() and lvng_private.may_see_approval(a)
    -- Work never decides: neither a run's action nor an agent's tool.
    and lvng_private.may('workflows', 'execute') and (lvng_private.is_session() or lvng_private.api_key_id() is not null);
  if not found then
    perform lvng_private.refuse(404, 'Approval not found');
  end if;

  if v_approval.kind = 'node' and v_approval.requested_by <> lvng_private.user_id() and not lvng_private.is_admin() then
    perform lvng_private.refuse(403, 'Only the run''s starter or an admin decides this');
  elsif v_approval.kind = 'action' and not lvng_private.is_admin() then
    perform lvng_private.refuse(403, 'Only an admin decides on an action that a policy holds');
  elsif v_approval.kind = 'action' and not 'admin' = any (lvng_private.scopes()) then
    perform lvng_private.refuse_scope('admin', 'a policy holds this action');
  elsif v_approval.kind = 'action' and v_approval.requested_by_key_id = lvng_private.api_key_id() then
    perform lvng_private.refuse(403, 'The key that asked for an action cannot decide on it');
  end if;

  -- The run first, as its worker takes them in that order.
  select * into v_run from lvng.workflow_runs r where r.id = v_approval.run_id for no key update;
  update lvng.approvals a set status = p_status, decided_by = lvng_private.user_id(), comment = p_comment, decided_at = now()
  where a.id = p_id and a.status = 'pending' and p_status in ('approved', 'rejected');
  if not found then
    perform lvng_private.refuse(409, 'This approval is no longer waiting');
  end if;

  if v_run.id is not null then
    update lvng.workflow_runs r set status = 'running' where r.id = v_run.id;
    perform lvng_private.log_run_event(v_run.id, 'run:resumed', jsonb_build_object('node_id', v_approval.node_id, 'decision', p_status));
    perform lvng_private.wake_run(v_run);
  end if;
end $$;

create or replace trigger audit_decision after update of decided_by on lvng.approvals
for each row when (new.kind = 'action' and new.private_to is null)
execute function lvng_private.audit('approval.decided', 'id', 'status');

grant execute on function lvng_private.request_approval, lvng_private.decide_approval to lvng_request;
