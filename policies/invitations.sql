alter table lvng.invitations enable row level security, force row level security;

create policy "admins see invitations" on lvng.invitations for select to lvng_request
using (
  customer_id = (select lvng_private.customer_id())
  and (select lvng_private.is_admin() and lvng_private.may_see('members') and lvng_private.workspace_id() is null)
);

create policy "admins invite to a role that they can grant" on lvng.invitations for insert to lvng_request
with check (
  customer_id = (select lvng_private.customer_id()) and created_by = (select lvng_private.user_id())
  and (select lvng_private.may_administer()) and lvng_private.role_can_grant((select lvng_private.role()), role)
);

create policy "admins withdraw invitations" on lvng.invitations for delete to lvng_request
using (customer_id = (select lvng_private.customer_id()) and (select lvng_private.may_administer()));

grant select, insert (email, role, expires_at), delete on lvng.invitations to lvng_request;
