alter table lvng.api_key_usage enable row level security, force row level security;

create policy "whoever sees a key sees its use" on lvng.api_key_usage for select to lvng_request
using (
  customer_id = (select lvng_private.customer_id())
  and exists (select from lvng.api_keys k where k.id = api_key_usage.api_key_id)
);

grant select on lvng.api_key_usage to lvng_request;
