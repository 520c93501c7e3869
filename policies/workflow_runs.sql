alter table lvng.workflow_runs enable row level security, force row level security;

create policy "members read runs, but not others' private or restricted ones" on lvng.workflow_runs for select to lvng_request
using (
  customer_id = (select lvng_private.customer_id()) and (select lvng_private.may_see_workflows())
  and coalesce(workspace_id = (select lvng_private.workspace_id()), true)
  and (private_to is null or private_to = (select lvng_private.user_id()))
  and (not is_restricted or lvng_private.may_see_restricted(started_by))
);

-- Only the functions in functions/8-workflows write here.
grant select on lvng.workflow_runs to lvng_request;
