alter table lvng.workspaces enable row level security, force row level security;

create policy "members see all workspaces, and a confined key its own" on lvng.workspaces for select to lvng_request
using (
  customer_id = (select lvng_private.customer_id()) and (select lvng_private.may_see('workspaces'))
  and coalesce(id = (select lvng_private.workspace_id()), true)
);

create policy "members create workspaces" on lvng.workspaces for insert to lvng_request
with check (
  customer_id = (select lvng_private.customer_id())
  and (select lvng_private.may('workspaces', 'write') and lvng_private.workspace_id() is null)
);

create policy "admins change workspaces" on lvng.workspaces for update to lvng_request
using (customer_id = (select lvng_private.customer_id()))
with check (customer_id = (select lvng_private.customer_id()) and (select lvng_private.may_administer()));

create policy "admins delete workspaces" on lvng.workspaces for delete to lvng_request
using (customer_id = (select lvng_private.customer_id()) and (select lvng_private.may_administer()));

grant select, delete,
  insert (name, slug, description, settings, enabled),
  update (name, slug, description, settings, enabled)
on lvng.workspaces to lvng_request;
