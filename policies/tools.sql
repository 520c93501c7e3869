alter table lvng.tools enable row level security, force row level security;

create policy "members read tools, and use them in any workspace" on lvng.tools for select to lvng_request
using (customer_id = (select lvng_private.customer_id()) and (select lvng_private.may_see_catalog()));

create policy "admins add, change and delete tools" on lvng.tools to lvng_request
using (customer_id = (select lvng_private.customer_id()) and (select lvng_private.may_administer()));

grant select, delete,
  insert (name, description, method, url, params, body, parameters, headers, auth, risk_level, confirmation_required),
  update (name, description, method, url, params, body, parameters, headers, auth, risk_level, confirmation_required)
on lvng.tools to lvng_request;
