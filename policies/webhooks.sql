alter table lvng.webhooks enable row level security, force row level security;

create policy "admins see webhooks" on lvng.webhooks for select to lvng_request
using (customer_id = (select lvng_private.customer_id()) and (select lvng_private.may_see_webhooks()));

create policy "admins add, change and delete webhooks" on lvng.webhooks to lvng_request
using (customer_id = (select lvng_private.customer_id()) and (select lvng_private.may_change_webhooks()));

grant select, delete, insert (url, events, description, enabled), update (url, events, description, enabled)
on lvng.webhooks to lvng_request;
