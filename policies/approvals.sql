alter table lvng.approvals enable row level security, force row level security;

create policy "a run's readers see its approvals, and admins held actions" on lvng.approvals for select to lvng_request
using (customer_id = (select lvng_private.customer_id()) and lvng_private.may_see_approval(approvals));

-- Only the functions in functions/8-workflows write here.
grant select on lvng.approvals to lvng_request;
