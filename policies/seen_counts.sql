alter table lvng.seen_counts enable row level security, force row level security;

create policy "readers see their own counts" on lvng.seen_counts for select to lvng_request
using (
  customer_id = (select lvng_private.customer_id()) and user_id = (select lvng_private.user_id())
  and (select lvng_private.may_see('conversations'))
);

-- Only triggers write here.
grant select on lvng.seen_counts to lvng_request;
