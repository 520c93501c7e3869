alter table lvng.audit_entries enable row level security, force row level security;

create policy "admins read the audit log" on lvng.audit_entries for select to lvng_request
using (customer_id = (select lvng_private.customer_id()) and (select lvng_private.may_administer()));

-- Only triggers write here.
grant select on lvng.audit_entries to lvng_request;
