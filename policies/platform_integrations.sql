alter table lvng.platform_integrations enable row level security, force row level security;

create policy "a confined key reaches only its workspace's integrations"
on lvng.platform_integrations as restrictive to lvng_request
using (
  customer_id = (select lvng_private.customer_id())
  and coalesce(workspace_id = (select lvng_private.workspace_id()), true)
);

create policy "admins see integrations" on lvng.platform_integrations for select to lvng_request
using (
  customer_id = (select lvng_private.customer_id())
  and (select lvng_private.is_admin() and lvng_private.may_see('integrations'))
);

create policy "admins add, change and delete integrations" on lvng.platform_integrations to lvng_request
using (customer_id = (select lvng_private.customer_id()) and (select lvng_private.may_change_integrations()));

grant select, delete, insert (workspace_id, platform, enabled), update (enabled)
on lvng.platform_integrations to lvng_request;
