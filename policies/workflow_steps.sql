alter table lvng.workflow_steps enable row level security, force row level security;

create policy "whoever reads a run reads its steps" on lvng.workflow_steps for select to lvng_request
using (
  customer_id = (select lvng_private.customer_id())
  and exists (select from lvng.workflow_runs r where r.id = workflow_steps.run_id)
);

-- Only the functions in functions/8-workflows write here.
grant select on lvng.workflow_steps to lvng_request;
