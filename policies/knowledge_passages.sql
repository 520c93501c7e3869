alter table lvng.knowledge_passages enable row level security, force row level security;

create policy "whoever reads a base reads its passages" on lvng.knowledge_passages for select to lvng_request
using (
  customer_id = (select lvng_private.customer_id())
  and knowledge_base_id in (select b.id from lvng.knowledge_bases b)
);

-- Only definer functions write here.
grant select on lvng.knowledge_passages to lvng_request;
