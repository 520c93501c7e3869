alter table lvng.platform_channels enable row level security, force row level security;

create policy "whoever sees an integration sees its channels" on lvng.platform_channels for select to lvng_request
using (
  customer_id = (select lvng_private.customer_id())
  and exists (select from lvng.platform_integrations i where i.id = platform_channels.integration_id)
);

-- Only the functions in functions/7-integrations write here.
grant select on lvng.platform_channels to lvng_request;
