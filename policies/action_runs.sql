alter table lvng.action_runs enable row level security, force row level security;

create policy "admins read the history, and a private run's calls only if theirs" on lvng.action_runs for select to lvng_request
using (
  customer_id = (select lvng_private.customer_id())
  and (select lvng_private.is_admin() and lvng_private.may_see('actions'))
  and coalesce(workspace_id = (select lvng_private.workspace_id()), true)
  and (private_to is null or private_to = (select lvng_private.user_id()))
);

-- Only the functions in functions/9-actions write here.
grant select on lvng.action_runs to lvng_request;
