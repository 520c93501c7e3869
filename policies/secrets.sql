alter table lvng.secrets enable row level security, force row level security;

create policy "members see the names of secrets, and a confined key its workspace's" on lvng.secrets for select to lvng_request
using (
  customer_id = (select lvng_private.customer_id())
  and coalesce(workspace_id = (select lvng_private.workspace_id()), true)
  and case when workflow_id is null then (select lvng_private.may_see('workspaces')) else (select lvng_private.may_see('workflows')) end
);

create policy "admins delete secrets" on lvng.secrets for delete to lvng_request
using (
  customer_id = (select lvng_private.customer_id()) and (select lvng_private.may_name_secrets())
  and coalesce(workspace_id = (select lvng_private.workspace_id()), true)
);

-- They are saved by the functions in functions/9-actions/secrets.sql.
grant select, delete on lvng.secrets to lvng_request;
