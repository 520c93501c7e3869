alter table lvng.users enable row level security, force row level security;

-- Every feature shows authors' names, so this takes no scope. Addresses are in memberships.
create policy "callers see the names in their customer" on lvng.users for select to lvng_request
using (customer_id = (select lvng_private.customer_id()));

grant select on lvng.users to lvng_request;
