alter table lvng.token_usage enable row level security, force row level security;

create policy "admins read the use of tokens" on lvng.token_usage for select to lvng_request
using (
  customer_id = (select lvng_private.customer_id())
  and (select lvng_private.is_admin() and lvng_private.may('models', 'read') and lvng_private.workspace_id() is null)
);

grant select on lvng.token_usage to lvng_request;
