alter table lvng.action_payloads enable row level security, force row level security;

create policy "a call's readers see its payload, and a private one only if theirs" on lvng.action_payloads for select to lvng_request
using (
  customer_id = (select lvng_private.customer_id())
  and (private_to is null or private_to = (select lvng_private.user_id()))
  and exists (select from lvng.action_runs r where r.id = action_payloads.id)
);

-- Only the functions in functions/9-actions write here.
grant select on lvng.action_payloads to lvng_request;
