alter table lvng.customers enable row level security, force row level security;

create policy "callers see their own customer" on lvng.customers for select to lvng_request
using (id = (select lvng_private.customer_id()));

grant select on lvng.customers to lvng_request;
