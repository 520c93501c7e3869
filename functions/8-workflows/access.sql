-- Starting work must find the workflow and return the run, so inside a change `execute` sees too.
create or replace function lvng_private.may_see_workflows() returns boolean
language sql stable parallel safe
return lvng_private.may_see('workflows')
  or (current_setting('transaction_read_only') = 'off' and lvng_private.may('workflows', 'execute'));

create or replace function lvng_private.may_name_secrets() returns boolean
language sql stable parallel safe
return lvng_private.is_admin() and 'admin' = any (lvng_private.scopes());

create or replace function lvng_private.is_in_reach(p_workspace_id uuid, p_private_to uuid) returns boolean
language sql stable parallel safe
return p_workspace_id = coalesce(lvng_private.workspace_id(), p_workspace_id)
  and (p_private_to is null or p_private_to = lvng_private.user_id());

-- A restricted run holds rows of an app, which a colleague of its starter may not be allowed to read.
create or replace function lvng_private.may_see_restricted(started_by uuid) returns boolean
language sql stable parallel safe
return started_by = lvng_private.user_id() or lvng_private.is_admin();

-- A run that such work starts is restricted too.
create or replace function lvng_private.is_work_restricted() returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return lvng_private.job_id() is not null and (lvng_private.job_origin() -> 'is_restricted' is not distinct from 'true' or exists (
    select from lvng.workflow_runs r where r.customer_id = lvng_private.customer_id() and r.job_id = lvng_private.job_id() and r.is_restricted
  ));
end $$;

create or replace function lvng_private.may_see_approval(approval lvng.approvals) returns boolean
language sql stable parallel safe
return lvng_private.is_in_reach(approval.workspace_id, approval.private_to) and lvng_private.may_see_workflows()
  and (lvng_private.is_admin() or approval.requested_by = lvng_private.user_id() or exists (
    select from lvng.workflow_runs r where r.id = approval.run_id and (not r.is_restricted or lvng_private.may_see_restricted(r.started_by))
  ));

-- For the definer functions that act on a run: its locked row, or the answer that the policies would give.
create or replace function lvng_private.lock_run(p_workflow_id uuid, p_run_id uuid, p_verb text) returns lvng.workflow_runs
language plpgsql set search_path = '' as $$
declare
  v_run lvng.workflow_runs;
begin
  select * into v_run from lvng.workflow_runs r
  where r.id = p_run_id and r.workflow_id = p_workflow_id and r.customer_id = lvng_private.customer_id()
    and lvng_private.is_in_reach(r.workspace_id, r.private_to) and lvng_private.may('workflows', p_verb)
    and (not r.is_restricted or lvng_private.may_see_restricted(r.started_by))
  for no key update;
  if not found then
    perform lvng_private.refuse(404, 'Run not found');
  end if;
  return v_run;
end $$;

grant execute on function
  lvng_private.may_see_workflows, lvng_private.may_name_secrets, lvng_private.is_in_reach, lvng_private.may_see_approval,
  lvng_private.may_see_restricted
to lvng_request;
