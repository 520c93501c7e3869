alter table lvng.workflow_schedules enable row level security, force row level security;

create policy "whoever reads a workflow reads its schedules" on lvng.workflow_schedules for select to lvng_request
using (
  customer_id = (select lvng_private.customer_id())
  and exists (select from lvng.workflows w where w.id = workflow_schedules.workflow_id)
);

create policy "whoever may run a workflow manages its schedules" on lvng.workflow_schedules to lvng_request
using (
  customer_id = (select lvng_private.customer_id()) and (select lvng_private.may('workflows', 'execute'))
  and exists (select from lvng.workflows w where w.id = workflow_schedules.workflow_id)
);

grant select, delete,
  insert (workflow_id, cron_expression, timezone, inputs, missed_execution_policy, enabled, next_run_at),
  update (cron_expression, timezone, inputs, missed_execution_policy, enabled, next_run_at)
on lvng.workflow_schedules to lvng_request;
