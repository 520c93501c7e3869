-- Adds one server's batch of counts, and returns each key's totals over all servers.
create or replace function lvng_private.record_key_use(p_uses jsonb)
returns table (id uuid, hour timestamptz, used_this_hour bigint, used_today bigint)
-- A plan that was made while the table was small would read all of it for each key.
language plpgsql security definer set search_path = '' set enable_seqscan = off as $$
#variable_conflict use_column
begin
  return query
    with recorded as (
      insert into lvng.api_key_usage as u (customer_id, api_key_id, hour, requests, last_used_at)
      select k.customer_id, k.id, date_trunc('hour', b.last_used_at, 'UTC'), b.requests, b.last_used_at
      from jsonb_to_recordset(p_uses) b (id uuid, requests bigint, last_used_at timestamptz)
      join lvng.api_keys k on k.id = b.id
      -- One order on every server, so that two batches cannot deadlock.
      order by k.id, b.last_used_at
      on conflict (api_key_id, hour) do update
      set requests = u.requests + excluded.requests, last_used_at = greatest(u.last_used_at, excluded.last_used_at)
      returning u.api_key_id, u.hour, u.requests
    )
    select r.api_key_id, r.hour, r.requests, r.requests + (
      select coalesce(sum(earlier.requests), 0)::bigint from lvng.api_key_usage earlier
      where earlier.api_key_id = r.api_key_id
        and earlier.hour >= date_trunc('day', r.hour, 'UTC') and earlier.hour < r.hour
    )
    from recorded r;
end $$;

create or replace function lvng.api_keys_last_used_at(key lvng.api_keys) returns timestamptz
language sql stable set search_path = '' as $$
  select u.last_used_at from lvng.api_key_usage u where u.api_key_id = key.id order by u.hour desc limit 1
$$;

grant execute on function lvng_private.record_key_use, lvng.api_keys_last_used_at to lvng_request;
