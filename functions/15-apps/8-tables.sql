-- What makes a table an app's. Only an app's own migrations run these functions.

-- The operator may set `updated_at` by hand, as when importing rows.
create or replace function lvng_private.stamp() returns trigger
language plpgsql set search_path = '' as $$
begin
  if new.id <> old.id then
    perform lvng_private.refuse(400, 'id never changes', 'id');
  elsif current_user = 'lvng_request' then
    new.created_at := old.created_at;
  elsif new.updated_at <> old.updated_at then
    return new;
  end if;
  new.updated_at := greatest(clock_timestamp(), old.updated_at + interval '1 microsecond');
  return new;
end $$;

create or replace function lvng_private.require_app_table(p_table regclass, p_schemas text[]) returns void
language plpgsql stable set search_path = '' as $$
begin
  if not exists (select from pg_class c where c.oid = p_table and c.relnamespace::regnamespace::text = any (p_schemas)) then
    raise exception '% is not in schema app', p_table using hint = 'Write the schema before the name: create table app.…';
  elsif exists (select from pg_class c where c.oid = p_table and (c.relkind <> 'r' or c.relhassubclass))
    or exists (select from pg_inherits i where i.inhrelid = p_table)
  then
    raise exception '% is not a plain table', p_table using hint = 'A view needs no call. Partitions and inheritance are not supported.';
  elsif exists (select from lvng_private.app_tables t where t.relation = p_table) then
    raise exception '% is a tenant table or a shared table already', p_table using hint = 'Remove this call: later changes of a table need none.';
  end if;
end $$;

create or replace function lvng_private.add_own_columns(p_table regclass) returns void
language plpgsql set search_path = '' as $$
declare
  v_column record;
  v_has_rows boolean;
begin
  execute format('select exists (select from %s)', p_table) into v_has_rows;
  for v_column in
    select own.*, a.atttypid::regtype as present, a.atthasdef
    from (values
      (1, 'id', 'uuid'::regtype, 'gen_random_uuid()'), (2, 'customer_id', 'uuid', 'lvng_private.customer_id()'),
      (3, 'created_at', 'timestamptz', 'clock_timestamp()'), (4, 'updated_at', 'timestamptz', 'clock_timestamp()')
    ) own (place, name, type, fill)
    left join pg_attribute a on a.attrelid = p_table and a.attname = own.name
    order by own.place
  loop
    if v_column.present <> v_column.type then
      raise exception '%.% is of type %, and must be %', p_table, v_column.name, v_column.present, v_column.type using hint = case v_column.name
        when 'id' then 'Write: id uuid primary key default gen_random_uuid(). For a number that people read, add a column with the default lvng_api.next_number(''…'').'
        else 'The server sets this column: leave it out, or give your own column another name.' end;
    elsif v_column.name = 'customer_id' and (
      (v_column.present is null and v_has_rows) or exists (
        select from pg_constraint k where k.conrelid = p_table and k.contype = 'f' and k.confrelid <> 'lvng.customers'::regclass
          and k.conkey = array[lvng_private.column_number(p_table, 'customer_id')]
      )
    ) then
      raise exception '%.customer_id must say which customer of the server each row belongs to', p_table
        using hint = 'For rows that exist, add and fill that column before this call. For a reference to a table of your own, choose another name, such as client_id.';
    elsif v_column.present is null then
      -- With a constant first, Postgres does not write the table anew for each column.
      execute format('alter table %1$s add %2$I %3$s not null default %4$s; alter table %1$s alter %2$I set default %5$s',
        p_table, v_column.name, v_column.type, replace(v_column.fill, 'clock_timestamp', 'now'), v_column.fill);
    else
      execute format('alter table %1$s alter %2$I set not null', p_table, v_column.name);
      if not v_column.atthasdef then
        execute format('alter table %s alter %I set default %s', p_table, v_column.name, v_column.fill);
      end if;
    end if;
  end loop;
end $$;

create or replace function lvng_private.adopt_tenant_table(p_table regclass) returns void
language plpgsql set search_path = '' as $$
begin
  perform lvng_private.require_app_table(p_table, '{app,app_private}'), lvng_private.add_own_columns(p_table);
  execute format($sql$
    alter table %1$s enable row level security, force row level security,
      add unique (customer_id, id), add foreign key (customer_id) references lvng.customers on delete cascade,
      alter customer_id set (n_distinct = -0.001);
    create index on %1$s (customer_id, created_at, id);
    create trigger lvng_stamp before update on %1$s for each row execute function lvng_private.stamp();
    grant select, insert, update, delete on %1$s to lvng_request$sql$, p_table);
  insert into lvng_private.app_tables (relation, is_shared) values (p_table, false);
  perform lvng_private.widen_indexes(p_table);
end $$;

create or replace function lvng_private.adopt_shared_table(p_table regclass) returns void
language plpgsql set search_path = '' as $$
begin
  perform lvng_private.require_app_table(p_table, '{app}');
  execute format('alter table %1$s enable row level security, force row level security; grant select on %1$s to lvng_request', p_table);
  insert into lvng_private.app_tables (relation, is_shared) values (p_table, true);
end $$;

-- Brings into the database what `defineResource` says, with the names that the table was given:
-- {name, singular, events, search, audit}. Apps' migrations call this function, so it never changes.
create or replace function lvng_private.configure_table(p_table text, p_settings jsonb) returns void
language plpgsql set search_path = '' as $$
declare
  v_table lvng_private.app_tables := (select t from lvng_private.app_tables t where t.relation = to_regclass(p_table));
  v_name text;
  v_verb text;
begin
  update lvng_private.app_tables t set settings = p_settings where t.relation = v_table.relation and t.settings <> p_settings;
  if not found or v_table.is_shared then
    return;
  end if;

  for v_name in select g.tgname from pg_trigger g where g.tgrelid = v_table.relation and starts_with(g.tgname, '_lvng_') loop
    execute format('drop trigger %I on %s', v_name, v_table.relation);
  end loop;
  -- Triggers fire in the order of their names. These come before the team's, which may change the row again.
  if (p_settings ->> 'events')::boolean then
    execute format(
      'create trigger _lvng_events after insert or update or delete on %s for each row execute function lvng_private.note_change()',
      v_table.relation);
  end if;
  for v_verb, v_name in values ('insert', 'created'), ('update', 'updated'), ('delete', 'deleted') loop
    exit when jsonb_array_length(p_settings -> 'audit') = 0;
    execute format(
      'create trigger _lvng_audit_%1$s after %1$s on %2$s for each row execute function lvng_private.audit(%3$L, ''id'', %4$s)',
      v_verb, v_table.relation, (p_settings ->> 'singular') || '.' || v_name,
      (select string_agg(quote_literal(name), ', ') from jsonb_array_elements_text(p_settings -> 'audit') name));
  end loop;

  if v_table.settings -> 'search' is distinct from p_settings -> 'search' then
    for v_name in
      select i.indexrelid::regclass from pg_index i
      where i.indrelid = v_table.relation and pg_get_indexdef(i.indexrelid) like '%lvng_private.search_words(%'
    loop
      execute format('drop index %s', v_name);
    end loop;
    if jsonb_array_length(p_settings -> 'search') > 0 then
      -- Every search reads the whole list of pending entries, so that list is kept short.
      execute format('create index on %s using gin (%s) with (gin_pending_list_limit = 64)', v_table.relation, lvng_private.search_expression(p_settings));
    end if;
  end if;
end $$;

-- The runner calls this at the end of each of an app's migrations, in its transaction. It changes only
-- what is missing, so it locks no table that the migration left alone.
create or replace function lvng_private.settle_app() returns void
language plpgsql set search_path = '' as $$
declare
  v_table lvng_private.app_tables;
  v_statement text;
begin
  set constraints all immediate;
  delete from lvng_private.app_tables t where not exists (select from pg_class c where c.oid = t.relation);
  delete from lvng_private.row_changes c where c.relation not in (select t.relation from lvng_private.app_tables t);
  with gone as (delete from lvng_private.table_streams s where s.relation not in (select t.relation from lvng_private.app_tables t) returning *)
  delete from lvng_private.row_events e using gone where e.customer_id = gone.customer_id and e.stream_id = gone.id;

  perform lvng_private.widen_foreign_keys();
  for v_table in select * from lvng_private.app_tables t order by t.relation loop
    perform lvng_private.settle_policies(v_table);
    continue when v_table.is_shared;
    perform lvng_private.complete_references(v_table.relation), lvng_private.grant_own_columns(v_table.relation);
  end loop;

  for v_statement in
    select format('alter table %s alter workspace_id set default lvng_private.home_workspace_id()', a.attrelid::regclass)
    from pg_attribute a join lvng_private.app_tables t on t.relation = a.attrelid
    where a.attname = 'workspace_id' and not a.atthasdef and lvng_private.has_workspace(t.relation)
    union all
    select format('grant %s on %s to lvng_request', case c.relkind when 'S' then 'usage' else 'select' end, c.oid::regclass)
    from pg_class c where c.relacl is null
      and (c.relnamespace::regnamespace::text, c.relkind::text) in (('app', 'v'), ('app', 'S'), ('app_private', 'S'))
  loop
    execute v_statement;
  end loop;
end $$;
