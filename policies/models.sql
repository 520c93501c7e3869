alter table lvng.models enable row level security, force row level security;

create policy "members read models" on lvng.models for select to lvng_request
using (
  customer_id = (select lvng_private.customer_id())
  and (select lvng_private.may_see('models') and lvng_private.workspace_id() is null)
);

create policy "admins add, change and delete models" on lvng.models to lvng_request
using (customer_id = (select lvng_private.customer_id()) and (select lvng_private.may_administer()));

grant select, delete,
  insert (name, provider, model, kind, base_url, api_version, context_size, has_api_key, is_default),
  update (name, provider, model, kind, base_url, api_version, context_size, has_api_key, is_default)
on lvng.models to lvng_request;
