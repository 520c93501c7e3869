alter table lvng.memberships enable row level security, force row level security;

create policy "members see their colleagues" on lvng.memberships for select to lvng_request
using (
  customer_id = (select lvng_private.customer_id()) and kind = 'user'
  and (select lvng_private.may_see('members') and lvng_private.workspace_id() is null)
);

-- The guard_owners trigger adds that only an owner makes or changes an owner.
create policy "admins change roles" on lvng.memberships for update to lvng_request
using (customer_id = (select lvng_private.customer_id()) and kind = 'user' and (select lvng_private.may_administer()));

create policy "admins remove members" on lvng.memberships for delete to lvng_request
using (customer_id = (select lvng_private.customer_id()) and kind = 'user' and (select lvng_private.may_administer()));

grant select, update (role), delete on lvng.memberships to lvng_request;
