alter table lvng.knowledge_vectors enable row level security, force row level security;

create policy "whoever reads a base reads its vectors" on lvng.knowledge_vectors for select to lvng_request
using (
  customer_id = (select lvng_private.customer_id())
  and knowledge_base_id in (select b.id from lvng.knowledge_bases b)
);

-- Only definer functions write here.
grant select on lvng.knowledge_vectors to lvng_request;
