create or replace function lvng_private.iso_time(moment timestamptz) returns text
language sql stable parallel safe
return to_char(moment at time zone 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"');

-- For an event that belongs to no conversation or run: it is a stream of its own.
create or replace function lvng_private.log_event(
  p_customer_id uuid, p_workspace_id uuid, p_feature text, p_name text, p_data jsonb, p_private_to uuid default null
) returns uuid
language sql set search_path = '' as $$
  insert into lvng.events (customer_id, stream_id, number, feature, workspace_id, private_to, name, data)
  values (p_customer_id, gen_random_uuid(), 1, p_feature, p_workspace_id, p_private_to, p_name, p_data)
  returning id
$$;

create or replace function lvng_private.is_private_event(p_event lvng.events) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return p_event.private_to is not null or exists (
    select from lvng.conversations c where c.id = p_event.conversation_id and c.channel_type is distinct from 'public'
  );
end $$;

-- Whether a private event is for that user. It only spares queueing work that the policies would refuse.
create or replace function lvng_private.is_party_to(p_event lvng.events, p_user_id uuid) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return p_event.private_to is not distinct from p_user_id or exists (
    select from lvng.conversation_members m
    where m.customer_id = p_event.customer_id and m.conversation_id = p_event.conversation_id and m.user_id = p_user_id
  );
end $$;

-- A hint that carries an id and nothing else. Readers take the events from the table.
create or replace function lvng_private.announce_event() returns trigger
language plpgsql set search_path = '' as $$
begin
  if new.stream_id::text is distinct from current_setting('lvng.announced_later', true) then
    perform pg_notify('lvng_stream', new.stream_id::text);
  end if;
  return null;
end $$;

-- Transactions that notify commit one at a time. So the busiest writers announce after their commit:
-- a run's worker, and a request that names its stream in `lvng.announced_later`.
create or replace trigger announce after insert on lvng.events
for each row when (new.conversation_id is not null) execute function lvng_private.announce_event();

-- Tells servers to check the open connections of this user. It is a hint too: no event is delivered
-- without a check.
create or replace function lvng_private.announce_access_change() returns trigger
language plpgsql set search_path = '' as $$
begin
  perform pg_notify('lvng_access', old.user_id::text);
  return null;
end $$;

create or replace trigger announce after update or delete on lvng.memberships
for each row execute function lvng_private.announce_access_change();

create or replace trigger announce after update or delete on lvng.api_keys
for each row execute function lvng_private.announce_access_change();

-- The number of a stream's newest event, or null when the caller may not read that stream.
create or replace function lvng_private.stream_head(p_stream_id uuid) returns integer
language plpgsql stable set search_path = '' as $$
begin
  return coalesce(
    (select c.last_event_number from lvng.conversations c where c.id = p_stream_id),
    (select r.last_event_number from lvng.workflow_runs r where r.id = p_stream_id)
  );
end $$;

-- Lets a server find the streams whose hint it has missed. It gives numbers and no content.
create or replace function lvng_private.stream_heads(p_stream_ids uuid[]) returns table (id uuid, head integer)
language sql stable security definer set search_path = '' as $$
  select c.id, c.last_event_number from lvng.conversations c where c.id = any (p_stream_ids)
  union all
  select r.id, r.last_event_number from lvng.workflow_runs r where r.id = any (p_stream_ids)
$$;

-- `p_reader` lists the arguments of `enter`.
create or replace function lvng_private.try_enter(p_reader jsonb) returns boolean
language plpgsql set search_path = '' as $$
begin
  perform lvng_private.enter(
    (p_reader ->> 0)::uuid, (p_reader ->> 1)::uuid, p_reader ->> 2, false,
    decode(p_reader ->> 3, 'hex'), (p_reader ->> 4)::timestamptz, null, string_to_array(p_reader ->> 5, ',')
  );
  return true;
exception when sqlstate 'LV401' then
  return false;
end $$;

-- One round trip for all of a stream's readers on a server. It enters as each in turn, so that the
-- policies decide, and reads the events once. Being stable, it sees one snapshot: whoever was
-- removed before an event is seen as removed. `verdicts` has, for each reader: allowed, denied, or
-- stale when the credential is no longer what it was. A page ends with the event that passes 1 MB.
create or replace function lvng_private.read_stream(p_stream_id uuid, p_after integer, p_readers jsonb)
returns table (verdicts text[], head integer, events jsonb)
language plpgsql stable set search_path = '' as $$
declare
  v_reader jsonb;
  v_head integer;
  v_event record;
  v_bytes integer := 0;
  v_page jsonb[] := '{}';
begin
  -- In a transaction that may write, the scope `write` sees what `read` does.
  perform set_config('transaction_read_only', 'on', true);
  verdicts := '{}';
  for v_reader in select jsonb_array_elements(p_readers) loop
    if not lvng_private.try_enter(v_reader) then
      verdicts := verdicts || 'stale'::text;
      continue;
    end if;
    v_head := lvng_private.stream_head(p_stream_id);
    verdicts := verdicts || case when v_head is null then 'denied' else 'allowed' end;
    continue when v_head is null or head is not null;

    head := v_head;
    for v_event in
      select e.number, e.name, e.data, e.created_at, octet_length(e.data::text) as bytes from lvng.events e
      where e.stream_id = p_stream_id and e.number > p_after order by e.number limit 100
    loop
      v_page := v_page || jsonb_build_object(
        'number', v_event.number, 'name', v_event.name, 'data', v_event.data,
        'age_seconds', extract(epoch from clock_timestamp() - v_event.created_at)
      );
      v_bytes := v_bytes + v_event.bytes;
      exit when v_bytes > 1048576;
    end loop;
  end loop;
  events := to_jsonb(v_page);
  return next;
end $$;

grant execute on function
  lvng_private.iso_time, lvng_private.stream_head, lvng_private.stream_heads, lvng_private.try_enter, lvng_private.read_stream
to lvng_request;
