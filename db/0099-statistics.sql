-- A plan is made once for all tenants, and Postgres makes it for the average one. Most are tiny, so
-- it would think nothing of reading all of a tenant's rows for each row of a join. This has it
-- expect 1,000 rows a tenant, unless even the largest has fewer.
do $$
declare
  v_table regclass;
begin
  for v_table in
    select c.oid from pg_class c join pg_attribute a on a.attrelid = c.oid and a.attname = 'customer_id'
    where c.relkind = 'r' and c.relnamespace in ('lvng'::regnamespace, 'lvng_private'::regnamespace)
  loop
    execute format('alter table %s alter customer_id set (n_distinct = -0.001)', v_table);
  end loop;
end $$;
