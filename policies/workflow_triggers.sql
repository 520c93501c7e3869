alter table lvng.workflow_triggers enable row level security, force row level security;

create policy "whoever reads a workflow reads its triggers" on lvng.workflow_triggers for select to lvng_request
using (
  customer_id = (select lvng_private.customer_id())
  and exists (select from lvng.workflows w where w.id = workflow_triggers.workflow_id)
);

create policy "whoever may run a workflow manages its triggers" on lvng.workflow_triggers to lvng_request
using (
  customer_id = (select lvng_private.customer_id()) and (select lvng_private.may('workflows', 'execute'))
  and exists (select from lvng.workflows w where w.id = workflow_triggers.workflow_id)
);

grant select, delete,
  insert (workflow_id, type, event, event_feature, "when", enabled),
  update (event, event_feature, "when", enabled)
on lvng.workflow_triggers to lvng_request;
