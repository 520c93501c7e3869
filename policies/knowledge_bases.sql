alter table lvng.knowledge_bases enable row level security, force row level security;

create policy "a confined key reaches only its workspace's knowledge" on lvng.knowledge_bases as restrictive to lvng_request
using (
  customer_id = (select lvng_private.customer_id())
  and coalesce(workspace_id = (select lvng_private.workspace_id()), true)
);

create policy "members read knowledge bases" on lvng.knowledge_bases for select to lvng_request
using (customer_id = (select lvng_private.customer_id()) and (select lvng_private.may_see('knowledge')));

create policy "members add, change and delete knowledge bases" on lvng.knowledge_bases to lvng_request
using (
  customer_id = (select lvng_private.customer_id())
  and (select lvng_private.may('knowledge', 'write') and lvng_private.may_see('knowledge'))
);

grant select, delete, insert (workspace_id, name, description), update (workspace_id, name, description)
on lvng.knowledge_bases to lvng_request;
