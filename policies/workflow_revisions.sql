alter table lvng.workflow_revisions enable row level security, force row level security;

create policy "whoever reads a workflow reads its revisions" on lvng.workflow_revisions for select to lvng_request
using (
  customer_id = (select lvng_private.customer_id())
  and exists (select from lvng.workflows w where w.id = workflow_revisions.workflow_id)
);

create policy "members save definitions, and admins those with secrets" on lvng.workflow_revisions for insert to lvng_request
with check (
  customer_id = (select lvng_private.customer_id()) and (select lvng_private.may('workflows', 'write'))
  and exists (select from lvng.workflows w where w.id = workflow_revisions.workflow_id)
  and (not names_secrets or (select lvng_private.may_name_secrets()))
);

grant select, insert (workflow_id, definition, input_schema, node_count, names_secrets)
on lvng.workflow_revisions to lvng_request;
