alter table lvng.end_users enable row level security, force row level security;

create policy "members read end users" on lvng.end_users for select to lvng_request
using (
  customer_id = (select lvng_private.customer_id())
  and (select lvng_private.may_see('agents') and lvng_private.workspace_id() is null and lvng_private.agent_ids() is null)
);

create policy "members change end users" on lvng.end_users for update to lvng_request
using (customer_id = (select lvng_private.customer_id()) and (select lvng_private.may_change_end_users()));

create policy "members erase end users" on lvng.end_users for delete to lvng_request
using (customer_id = (select lvng_private.customer_id()) and (select lvng_private.may_change_end_users()));

-- They are made by lvng_private.upsert_end_user.
grant select, delete, update (external_id, email, phone, name, metadata) on lvng.end_users to lvng_request;
