-- Decides what a reader gets of the events of an app's table. The table's own select policies are read
-- from the catalog, and tried as the reader on the row as it was. That costs a planned statement for
-- each reader, and there is no second copy of the rules that could fall behind.
-- Invariant: a reader gets a row's content only if the policies pass the row as the event holds it, and
-- as it is now. A deleted row's content goes only to those who were following when it changed.

-- SQL for a column's value as the API shows it, ready for `to_json`.
create or replace function lvng_private.shown_value(p_name name, p_type oid) returns text
language sql stable set search_path = '' as $$
  with recursive layers (type, is_array, depth) as (
    select p_type, false, 0
    union all
    select case when t.typtype = 'd' then t.typbasetype else t.typelem end, l.is_array or t.typtype <> 'd', l.depth + 1
    from layers l join pg_catalog.pg_type t on t.oid = l.type where t.typtype = 'd' or t.typcategory = 'A'
  )
  select case
    when template is null then quote_ident(p_name)
    when not is_array then format(template, quote_ident(p_name))
    else format('case when %1$I is not null then array(select %2$s from unnest(%1$I) lvng_item) end', p_name, format(template, 'lvng_item'))
  end
  from (select * from layers order by depth desc limit 1) innermost
  left join (values
    ('int8'::regtype::oid, '%s::text'), ('numeric'::regtype, '%s::text'), ('timestamptz'::regtype, 'lvng_private.iso_time(%s)'),
    ('money'::regtype, '%s::numeric::text'), ('bytea'::regtype, 'replace(encode(%s, ''base64''), chr(10), '''')')
  ) templates (type, template) using (type)
$$;

-- No row when it no longer fits the table, as after a change of a column's type.
create or replace function lvng_private.as_row(p_type anyelement, p_row jsonb) returns setof anyelement
language plpgsql stable rows 1 set search_path = '' as $$
begin
  if p_row is not null then
    return query select * from jsonb_populate_record(p_type, p_row);
  end if;
exception when data_exception or integrity_constraint_violation then
  return;
end $$;

-- For each event, its row with the columns that requests may read.
create or replace function lvng_private.shown_rows(p_table regclass, p_events lvng_private.row_event[]) returns jsonb[]
language plpgsql stable set search_path = '' as $$
declare
  v_rows jsonb[];
begin
  execute format(
    'select array_agg((select to_jsonb(shown.*) from (select %s from lvng_private.as_row(null::%s, lvng_event.new_row)) shown) order by number)
    from unnest($1) lvng_event',
    (select string_agg(format('%s as %I', lvng_private.shown_value(a.attname, a.atttypid), a.attname), ', ')
      from pg_attribute a
      where a.attrelid = p_table and a.attnum > 0 and not a.attisdropped and has_column_privilege('lvng_request', p_table, a.attnum, 'select')),
    p_table
  ) into v_rows using p_events;
  return v_rows;
end $$;

-- The statement that gives a letter for each event: c for its content, i for its ids, - for nothing, and
-- g for the content of a row that is gone, which a replay leaves out.
create or replace function lvng_private.sight_query(p_table regclass) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_name name := (select c.relname from pg_class c where c.oid = p_table);
  v_rule text;
  v_reads_others boolean;
begin
  select
    format('(%s) and %s', coalesce(string_agg(qual, ' or ') filter (where p.polpermissive), 'false'),
      coalesce(string_agg(qual, ' and ') filter (where not p.polpermissive), 'false')),
    bool_or(exists (
      select from pg_depend d left join pg_proc f on f.oid = d.refobjid
      where d.classid = 'pg_policy'::regclass and d.objid = p.oid and case d.refclassid
        when 'pg_class'::regclass then d.refobjid <> p_table
        when 'pg_proc'::regclass then f.pronamespace::regnamespace::text in ('app', 'app_private') end
    ))
  into v_rule, v_reads_others
  from pg_policy p, concat('(', pg_get_expr(p.polqual, p.polrelid), ')') qual
  where p.polrelid = p_table and p.polqual is not null and p.polcmd in ('r', '*') and p.polroles && array[0, 'lvng_request'::regrole]::oid[];

  -- A rule that reads a parent row passes nothing once the parent is deleted. Its readers must still
  -- learn that the child is gone, so everyone with the scope gets that id.
  return format($query$
    select string_agg(case
      when exists (select from lvng_private.as_row(null::%1$s, lvng_event.new_row) %2$I where %3$s) then case
        when lvng_event.is_gone then 'g'
        when exists (select from %1$s present where present.id = lvng_event.row_id) then 'c' else 'i' end
      when exists (select from lvng_private.as_row(null::%1$s, lvng_event.old_row) %2$I where %3$s) then 'i'
      when lvng_event.new_row is null and %4$L and lvng_private.workspace_id() is null then 'i'
      else '-' end, '' order by lvng_event.number)
    from unnest($1) lvng_event$query$, p_table, v_name, v_rule, v_reads_others);
end $$;

create or replace function lvng_private.sights(p_table regclass, p_events lvng_private.row_event[]) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_sights text;
begin
  -- With no row rules, `table_head` has checked all that the policies would.
  if lvng_private.workspace_id() is null
    and not exists (select from pg_policy p where p.polrelid = p_table and not lvng_private.is_our_policy(p.polname))
  then
    return (select string_agg(case when e.new_row is null then 'i' when e.is_gone then 'g' else 'c' end, '' order by e.number) from unnest(p_events) e);
  end if;
  execute lvng_private.sight_query(p_table) into v_sights using p_events;
  return v_sights;
end $$;

-- The number of the table's newest event in this customer, or null when the caller may not follow the table.
create or replace function lvng_private.table_head(p_table regclass) returns integer
language plpgsql stable security definer set search_path = '' as $$
begin
  return (
    select coalesce(s.last_number, 0) from lvng_private.app_tables t
    left join lvng_private.table_streams s on s.customer_id = lvng_private.customer_id() and s.relation = t.relation
    where t.relation = p_table and lvng_private.customer_id() is not null and lvng_private.may(lvng_private.scope_of(t), 'read')
      and (lvng_private.workspace_id() is null or lvng_private.has_workspace(p_table))
      and has_any_column_privilege('lvng_request', p_table, 'select')
  );
end $$;

create or replace function lvng_private.event_name(p_settings jsonb, p_old_row jsonb, p_new_row jsonb) returns text
language sql immutable parallel safe
return (p_settings ->> 'singular') || case when p_old_row is null then '.created' when p_new_row is null then '.deleted' else '.updated' end;

-- Whole rows of the caller's customer, for the functions below to judge. A page ends with the event that passes 1 MB.
create or replace function lvng_private.row_events_after(p_table regclass, p_after integer, p_limit integer)
returns lvng_private.row_event[]
language plpgsql stable security definer set search_path = '' as $$
declare
  v_events lvng_private.row_event[];
begin
  if lvng_private.table_head(p_table) is null then
    return '{}';
  end if;
  execute format($query$
    select array_agg((
      number, id, name, row_id, old_row, new_row, created_at, not exists (select from %s present where present.id = page.row_id)
    )::lvng_private.row_event order by number)
    from (
      select e.*, lvng_private.event_name(t.settings, e.old_row, e.new_row) as name, (coalesce(e.new_row, e.old_row) ->> 'id')::uuid as row_id,
        sum(octet_length(e.new_row::text)) over (order by e.number rows between unbounded preceding and 1 preceding) as bytes_before
      from lvng_private.app_tables t
      join lvng_private.table_streams s on s.relation = t.relation and s.customer_id = $1,
      lateral (
        select * from lvng_private.row_events e
        where e.customer_id = s.customer_id and e.stream_id = s.id and e.number > $3 order by e.number limit $4
      ) e
      where t.relation = $2
    ) page where coalesce(bytes_before, 0) < 1048576$query$, p_table
  ) into v_events using lvng_private.customer_id(), p_table, p_after, p_limit;
  return coalesce(v_events, '{}');
end $$;

-- As `read_stream`, with each reader's letters in `sights`. The readers are all of one customer.
create or replace function lvng_private.read_table_stream(p_table regclass, p_after integer, p_readers jsonb)
returns table (verdicts text[], head integer, events jsonb, sights text[])
language plpgsql stable set search_path = '' as $$
declare
  v_reader jsonb;
  v_verdict text;
  v_events lvng_private.row_event[];
  v_rows jsonb[];
begin
  perform set_config('transaction_read_only', 'on', true);
  for v_reader in select jsonb_array_elements(p_readers) loop
    v_verdict := case when not lvng_private.try_enter(v_reader) then 'stale'
      when lvng_private.table_head(p_table) is null then 'denied' else 'allowed' end;
    if v_verdict = 'allowed' and head is null then
      head := lvng_private.table_head(p_table);
      v_events := lvng_private.row_events_after(p_table, p_after, 100);
      v_rows := lvng_private.shown_rows(p_table, v_events);
    end if;
    verdicts := verdicts || v_verdict;
    sights := sights || case when v_verdict = 'allowed' then lvng_private.sights(p_table, v_events) end;
  end loop;

  select coalesce(jsonb_agg(jsonb_build_object(
    'number', e.number, 'name', e.name, 'data', coalesce(v_rows[e.ordinality], jsonb_build_object('id', e.row_id)),
    'age_seconds', extract(epoch from clock_timestamp() - e.created_at)
  ) order by e.number), '[]') into events
  from unnest(v_events) with ordinality e;
  return next;
end $$;

create or replace function lvng_private.table_of_stream(p_stream_id uuid) returns regclass
language plpgsql stable security definer set search_path = '' as $$
begin
  return (select s.relation from lvng_private.table_streams s where s.id = p_stream_id and s.customer_id = lvng_private.customer_id());
end $$;

-- One event as the caller may have it, for a webhook or a trigger. No row when they may not.
-- After a minute it counts as a replay.
create or replace function lvng_private.read_row_event(p_stream_id uuid, p_number integer)
returns table (id uuid, name text, data jsonb, created_at timestamptz)
language plpgsql stable rows 1 set search_path = '' as $$
declare
  v_table regclass := lvng_private.table_of_stream(p_stream_id);
  v_events lvng_private.row_event[] := case when v_table is not null then lvng_private.row_events_after(v_table, p_number - 1, 1) end;
begin
  if (v_events[1]).number = p_number then
    return query select e.id, e.name,
      coalesce(
        case when sight = 'c' or (sight = 'g' and e.created_at > now() - interval '1 minute')
          then (lvng_private.shown_rows(v_table, v_events))[1] end,
        jsonb_build_object('id', e.row_id)
      ), e.created_at
    from unnest(v_events) e, lvng_private.sights(v_table, v_events) sight where sight <> '-';
  end if;
end $$;

-- Lets a server find the streams whose hint it has missed. Each key is "<customer> <table>".
create or replace function lvng_private.table_heads(p_keys text[]) returns table (id text, head integer)
language sql stable security definer set search_path = '' as $$
  select key, coalesce(s.last_number, 0) from unnest(p_keys) key
  left join lvng_private.table_streams s on s.customer_id = left(key, 36)::uuid and s.relation = to_regclass(substr(key, 38))
  where lvng_private.customer_id() is null
$$;

grant execute on function
  lvng_private.is_our_policy, lvng_private.shown_value, lvng_private.as_row, lvng_private.shown_rows, lvng_private.sight_query,
  lvng_private.sights, lvng_private.table_head, lvng_private.row_events_after, lvng_private.read_table_stream,
  lvng_private.table_of_stream, lvng_private.read_row_event, lvng_private.table_heads
to lvng_request;
