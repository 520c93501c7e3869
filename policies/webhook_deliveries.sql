alter table lvng.webhook_deliveries enable row level security, force row level security;

create policy "admins see deliveries, and private ones only if theirs"
on lvng.webhook_deliveries for select to lvng_request
using (
  customer_id = (select lvng_private.customer_id()) and (select lvng_private.may_see_webhooks())
  and (not is_private or actor_id = (select lvng_private.user_id()))
);

-- Only the functions in functions/6-webhooks write here.
grant select on lvng.webhook_deliveries to lvng_request;
