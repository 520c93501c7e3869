-- Only the newest 100,000 are kept, so anonymous callers cannot fill the disk.
create or replace function lvng_private.record_analytics_events(p_events jsonb) returns void
language plpgsql security definer set search_path = '' as $$
declare
  v_newest bigint;
begin
  with added as (
    insert into lvng_private.analytics_events (payload) select jsonb_array_elements(p_events) returning id
  )
  select max(id) into v_newest from added;
  delete from lvng_private.analytics_events where id <= v_newest - 100000;
end $$;

grant execute on function lvng_private.record_analytics_events to lvng_request;
