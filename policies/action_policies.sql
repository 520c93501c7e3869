alter table lvng.action_policies enable row level security, force row level security;

create policy "members read policies" on lvng.action_policies for select to lvng_request
using (
  customer_id = (select lvng_private.customer_id())
  and (select lvng_private.may_see('actions') and lvng_private.workspace_id() is null)
);

create policy "admins add, change and delete policies" on lvng.action_policies to lvng_request
using (customer_id = (select lvng_private.customer_id()) and (select lvng_private.may_administer()));

grant select, delete,
  insert (name, action, "when", decision, enabled),
  update (name, action, "when", decision, enabled)
on lvng.action_policies to lvng_request;
