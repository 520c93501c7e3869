-- A change of an app's row is noted in its own transaction, and numbered after the commit. So writers
-- of different rows share no lock, and an event arrives a moment after its change.
-- Invariant: a table's events have no gaps, and those of one row are in the order of its changes. The
-- second writer of a row waits for the first to commit, and only then takes its id in `row_changes`.

create or replace function lvng_private.note_change() returns trigger
language plpgsql security definer set search_path = '' as $$
begin
  -- As the trigger's `when`, this test would be compiled anew for every statement.
  if not lvng_private.is_erasing() then
    insert into lvng_private.row_changes (customer_id, relation, old_row, new_row, depth)
    values (coalesce(new.customer_id, old.customer_id), tg_relid, to_jsonb(old), to_jsonb(new), lvng_private.work_depth());
  end if;
  return null;
end $$;

-- Queues the webhooks, triggers and jobs that follow a row's event.
create or replace function lvng_private.pass_on(p_table lvng_private.app_tables, p_event lvng_private.row_events, p_depth integer)
returns void
language plpgsql set search_path = '' as $$
declare
  v_event lvng.events;
  v_row lvng_private.row_event;
begin
  v_event.id := p_event.id;
  v_event.customer_id := p_event.customer_id;
  v_event.stream_id := p_event.stream_id;
  v_event.number := p_event.number;
  v_event.feature := lvng_private.scope_of(p_table);
  v_event.name := lvng_private.event_name(p_table.settings, p_event.old_row, p_event.new_row);
  perform lvng_private.queue_deliveries_of(v_event), lvng_private.queue_triggers_of(v_event, p_depth);

  v_row.new_row := p_event.new_row;
  perform lvng_private.queue_app_job(
    job,
    coalesce(
      (lvng_private.shown_rows(p_table.relation, array[v_row]))[1], jsonb_build_object('id', coalesce(p_event.new_row, p_event.old_row) -> 'id')
    ),
    p_depth + 1, p_event.customer_id
  ) from lvng_private.jobs_following(v_event.name) job;
end $$;

-- Numbers up to 1,000 committed changes, and says how many there were. Of the servers that call it at
-- once, one does the work. An index scan marks the dead entries that it passes, and most here are dead.
create or replace function lvng_private.number_changes() returns integer
language plpgsql security definer set search_path = '' set enable_seqscan = off set enable_bitmapscan = off set jit = off as $$
declare
  v_count integer := 0;
  v_stream record;
  v_place integer;
  v_keys text[];
begin
  if not pg_try_advisory_xact_lock(hashtextextended('lvng.number_changes', 0))
    or (select min(c.id) from lvng_private.row_changes c) is null
  then
    return 0;
  end if;

  for v_stream in
    with taken as (
      delete from lvng_private.row_changes c
      where c.id = any (array(select oldest.id from lvng_private.row_changes oldest order by oldest.id limit 1000))
      returning c.*
    ), counted as (
      select customer_id, relation, count(*)::integer as count, array_agg(depth order by id) as depths from taken group by 1, 2
    ), streams as (
      insert into lvng_private.table_streams as s (customer_id, relation, last_number)
      select n.customer_id, n.relation, n.count from counted n
      join lvng.customers c on c.id = n.customer_id and not lvng_private.is_erased(c.id)
      on conflict (customer_id, relation) do update set last_number = s.last_number + excluded.last_number
      returning s.*
    ), logged as (
      insert into lvng_private.row_events (customer_id, stream_id, number, old_row, new_row, created_at)
      select s.customer_id, s.id, s.last_number + 1 - row_number() over (partition by s.id order by c.id desc), c.old_row, c.new_row, c.created_at
      from taken c join streams s using (customer_id, relation)
    ), tables as materialized (
      -- What depends on the table alone is worked out once, since a batch may have a stream for each change.
      select t.relation, t as declared, names, exists (select from unnest(names) name, lvng_private.jobs_following(name)) as has_jobs,
        array(select unnest(lvng_private.patterns_of(name)) from unnest(names) name) as patterns
      from lvng_private.app_tables t,
        lateral (select array(select (t.settings ->> 'singular') || unnest('{.created,.updated,.deleted}'::text[]))) events (names)
      where t.relation in (select relation from counted)
    )
    select n.*, s.id, s.last_number, t.declared, n.customer_id || ' ' || n.relation as key,
      t.has_jobs
        or exists (select from lvng.workflow_triggers g where g.customer_id = n.customer_id and g.event = any (t.names))
        or exists (select from lvng.webhooks w where w.customer_id = n.customer_id and w.enabled and w.events && t.patterns) as is_followed
    from counted n left join streams s using (customer_id, relation) left join tables t using (relation)
  loop
    v_count := v_count + v_stream.count;
    continue when v_stream.id is null;
    v_keys := v_keys || v_stream.key;
    continue when v_stream.is_followed is not true;
    for v_place in 1..v_stream.count loop
      perform lvng_private.pass_on(v_stream.declared, e, v_stream.depths[v_place]) from lvng_private.row_events e
      where e.customer_id = v_stream.customer_id and e.stream_id = v_stream.id and e.number = v_stream.last_number - v_stream.count + v_place;
    end loop;
  end loop;
  perform pg_notify('lvng_stream', key) from unnest(v_keys) key;
  return v_count;
end $$;

create or replace function lvng_private.emit_for_caller(p_name text, p_data jsonb) returns void
language plpgsql security definer set search_path = '' as $$
begin
  if jsonb_typeof(p_data) is distinct from 'object' then
    raise exception 'The data of the event % must be a JSON object', p_name;
  end if;
  perform lvng_private.log_event(
    lvng_private.require_customer('lvng_api.emit'), lvng_private.home_workspace_id(),
    (lvng_private.declaration_of('event', p_name, p_data)).settings ->> 'scope', p_name, p_data
  );
end $$;

create or replace function lvng_private.sweep_row_events() returns void
language plpgsql set search_path = '' as $$
begin
  delete from lvng_private.row_events where created_at < now() - interval '7 days';
end $$;

grant execute on function lvng_private.number_changes, lvng_private.emit_for_caller to lvng_request;
