alter table lvng.workflows enable row level security, force row level security;

create policy "members read workflows, and a confined key its workspace's" on lvng.workflows for select to lvng_request
using (
  customer_id = (select lvng_private.customer_id()) and (select lvng_private.may_see_workflows())
  and coalesce(workspace_id = (select lvng_private.workspace_id()), true)
);

create policy "members create workflows" on lvng.workflows for insert to lvng_request
with check (
  customer_id = (select lvng_private.customer_id()) and (select lvng_private.may('workflows', 'write'))
  and coalesce(workspace_id = (select lvng_private.workspace_id()), true)
);

-- The go_live trigger adds the rules on changing what is live.
create policy "members change workflows" on lvng.workflows for update to lvng_request
using (
  customer_id = (select lvng_private.customer_id()) and (select lvng_private.may('workflows', 'write'))
  and coalesce(workspace_id = (select lvng_private.workspace_id()), true)
);

create policy "members delete workflows" on lvng.workflows for delete to lvng_request
using (
  customer_id = (select lvng_private.customer_id()) and (select lvng_private.may('workflows', 'write'))
  and coalesce(workspace_id = (select lvng_private.workspace_id()), true)
);

-- Not workspace_id: moving a workflow would hand it another workspace's secrets.
grant select, delete,
  insert (workspace_id, name, description, version, status),
  update (name, description, version, status, revision)
on lvng.workflows to lvng_request;
