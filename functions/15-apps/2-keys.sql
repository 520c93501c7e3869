-- Widens the keys and indexes of an app's tables with `customer_id`. A unique value is then unique in
-- one customer, and a reference cannot name another customer's row. Each keeps its name and its comment.

create or replace function lvng_private.column_number(p_table regclass, p_column name) returns smallint
language sql stable set search_path = '' as $$
  select a.attnum from pg_catalog.pg_attribute a where a.attrelid = p_table and a.attname = p_column and not a.attisdropped
$$;

create or replace function lvng_private.column_list(p_table regclass, p_numbers smallint[]) returns text
language sql stable set search_path = '' as $$
  select string_agg(quote_ident(a.attname), ', ' order by listed.place)
  from unnest(p_numbers) with ordinality listed (attnum, place)
  join pg_catalog.pg_attribute a on a.attrelid = p_table and a.attnum = listed.attnum
$$;

create or replace function lvng_private.add_constraint(p_table regclass, p_name name, p_definition text, p_comment text)
returns void
language plpgsql set search_path = '' as $$
begin
  execute format('alter table %1$s add constraint %2$I %3$s; comment on constraint %2$I on %1$s is %4$L', p_table, p_name, p_definition, p_comment);
end $$;

-- A key that a foreign key rests on is left for `widen_foreign_keys`. The primary key becomes `id`.
create or replace function lvng_private.widen_indexes(p_table regclass) returns void
language plpgsql set search_path = '' as $$
declare
  v_tenant smallint := lvng_private.column_number(p_table, 'customer_id');
  v_id smallint := lvng_private.column_number(p_table, 'id');
  v_index record;
  v_definition text;
begin
  for v_index in
    select i.indexrelid::regclass::text as name, i.indisunique, k.conname, k.contype, v_tenant = any (keys) as has_tenant,
      coalesce(pg_get_constraintdef(k.oid), pg_get_indexdef(i.indexrelid)) as definition,
      obj_description(k.oid, 'pg_constraint') as comment,
      i.indpred is null and i.indexprs is null and i.indnatts = i.indnkeyatts and c.reloptions is null
        and not keys && array[v_id, lvng_private.column_number(p_table, 'created_at')] as is_plain
    from pg_index i
    join pg_class c on c.oid = i.indexrelid
    join pg_am m on m.oid = c.relam
    left join pg_constraint k on k.conindid = i.indexrelid and k.contype in ('p', 'u', 'x'),
    lateral (select (i.indkey::smallint[])[0:i.indnkeyatts - 1]) listed (keys)
    where i.indrelid = p_table and (m.amname = 'btree' or k.contype = 'x')
      and case when i.indisprimary then array_remove(keys, v_tenant) <> array[v_id] else v_tenant <> all (keys) end
      and not exists (select from pg_constraint f where f.contype = 'f' and f.conindid = i.indexrelid)
    order by c.oid
  loop
    v_definition := v_index.definition;
    if v_index.contype is null then
      -- With the order of a list at its end, the index gives a filtered page with no sort.
      if v_index.is_plain and not v_index.indisunique then
        v_definition := regexp_replace(v_definition, '\)$', ', created_at, id)');
      end if;
      execute format('drop index %s; %s', v_index.name, regexp_replace(v_definition, ' USING btree \(', '\&customer_id, '));
      continue;
    end if;

    if v_index.definition like 'EXCLUDE USING gist%' then
      create extension if not exists btree_gist schema app_private;
    end if;
    if not v_index.has_tenant then
      v_definition := regexp_replace(v_definition, '\(', case v_index.contype when 'x' then '(customer_id with =, ' else '(customer_id, ' end);
    end if;
    execute format('alter table %s drop constraint %I', p_table, v_index.conname);
    perform lvng_private.add_constraint(p_table, v_index.conname, regexp_replace(v_definition, '^PRIMARY KEY', 'unique'), v_index.comment);
  end loop;

  if not exists (select from pg_index i where i.indrelid = p_table and i.indisprimary) then
    execute format('alter table %s add primary key (id)', p_table);
  end if;
end $$;

create or replace function lvng_private.has_index_on(p_table regclass, p_numbers smallint[]) returns boolean
language sql stable set search_path = '' as $$
  select exists (
    select from pg_catalog.pg_index i
    where i.indrelid = p_table and i.indpred is null and (i.indkey::smallint[])[0:cardinality(p_numbers) - 1] @> p_numbers
  )
$$;

create or replace function lvng_private.widened_foreign_key(p_key pg_catalog.pg_constraint) returns text
language sql stable set search_path = '' as $$
  with actions (code, action) as (
    values ('a'::"char", 'no action'), ('r', 'restrict'), ('c', 'cascade'), ('n', 'set null'), ('d', 'set default')
  )
  select format(
    'foreign key (customer_id, %s) references %s (customer_id, %s) on update %s on delete %s %s %s %s',
    lvng_private.column_list(p_key.conrelid, p_key.conkey), p_key.confrelid::regclass,
    lvng_private.column_list(p_key.confrelid, p_key.confkey),
    (select action from actions where code = p_key.confupdtype), (select action from actions where code = p_key.confdeltype),
    -- Without the list, `customer_id` would be cleared too.
    case when p_key.confdeltype in ('n', 'd')
      then format('(%s)', lvng_private.column_list(p_key.conrelid, coalesce(p_key.confdelsetcols, p_key.conkey))) end,
    case when p_key.condeferrable then 'deferrable' end, case when p_key.condeferred then 'initially deferred' end
  )
$$;

-- For all tables at once, because a key can be widened only while no foreign key rests on it.
create or replace function lvng_private.widen_foreign_keys() returns void
language plpgsql set search_path = '' as $$
declare
  v_key record;
  v_dropped jsonb := '[]';
begin
  for v_key in
    select k.conrelid::regclass as relation, k.conname, lvng_private.widened_foreign_key(k) as definition,
      obj_description(k.oid, 'pg_constraint') as comment
    from pg_constraint k join lvng_private.app_tables t on t.relation = k.conrelid and not t.is_shared,
      lvng_private.column_number(k.confrelid, 'customer_id') target
    where k.contype = 'f' and target <> all (k.confkey)
    order by k.oid
  loop
    execute format('alter table %s drop constraint %I', v_key.relation, v_key.conname);
    v_dropped := v_dropped || to_jsonb(v_key);
  end loop;

  perform lvng_private.widen_indexes(t.relation) from lvng_private.app_tables t where not t.is_shared;
  perform lvng_private.add_constraint(relation, conname, definition, comment)
  from jsonb_to_recordset(v_dropped) as dropped (relation regclass, conname name, definition text, comment text);
end $$;

-- Gives each `user_ref` and `workspace_ref` its foreign key, and each foreign key an index.
create or replace function lvng_private.complete_references(p_table regclass) returns void
language plpgsql set search_path = '' as $$
declare
  v_tenant smallint := lvng_private.column_number(p_table, 'customer_id');
  v_column record;
  v_numbers smallint[];
begin
  for v_column in
    select a.attname, target from pg_attribute a
    join (values ('lvng_api.user_ref'::regtype, 'lvng.users'::regclass), ('lvng_api.workspace_ref', 'lvng.workspaces')) refs (type, target)
      on refs.type = a.atttypid
    where a.attrelid = p_table and not a.attisdropped
      and not exists (select from pg_constraint k where k.conrelid = p_table and k.confrelid = target and a.attnum = any (k.conkey))
    order by a.attnum
  loop
    execute format('alter table %s add foreign key (customer_id, %I) references %s (customer_id, id)', p_table, v_column.attname, v_column.target);
  end loop;

  for v_numbers in
    select v_tenant || array_remove(k.conkey, v_tenant) from pg_constraint k where k.conrelid = p_table and k.contype = 'f' order by k.oid
  loop
    if not lvng_private.has_index_on(p_table, v_numbers) then
      execute format('create index on %s (%s, created_at, id)', p_table, lvng_private.column_list(p_table, v_numbers));
    end if;
  end loop;
end $$;
