alter table lvng.artifacts enable row level security, force row level security;

create policy "a confined key reaches only its workspace's artifacts" on lvng.artifacts as restrictive to lvng_request
using (
  customer_id = (select lvng_private.customer_id())
  and coalesce(workspace_id = (select lvng_private.workspace_id()), true)
);

create policy "members read artifacts" on lvng.artifacts for select to lvng_request
using (customer_id = (select lvng_private.customer_id()) and (select lvng_private.may_see('artifacts')));

create policy "members write, change and delete artifacts" on lvng.artifacts to lvng_request
using (
  customer_id = (select lvng_private.customer_id())
  and (select lvng_private.may('artifacts', 'write') and lvng_private.may_see('artifacts'))
);

grant select, delete,
  insert (workspace_id, title, content, type, status, metadata),
  update (workspace_id, title, content, type, status, metadata)
on lvng.artifacts to lvng_request;
