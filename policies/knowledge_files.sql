alter table lvng.knowledge_files enable row level security, force row level security;

create policy "whoever reads a base reads its files" on lvng.knowledge_files for select to lvng_request
using (
  customer_id = (select lvng_private.customer_id())
  and knowledge_base_id in (select b.id from lvng.knowledge_bases b)
);

create policy "members add and delete files" on lvng.knowledge_files to lvng_request
using (
  customer_id = (select lvng_private.customer_id()) and (select lvng_private.may('knowledge', 'write'))
  and knowledge_base_id in (select b.id from lvng.knowledge_bases b)
);

grant select, delete, insert (knowledge_base_id, name, format, size_bytes) on lvng.knowledge_files to lvng_request;
