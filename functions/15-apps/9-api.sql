-- Schema lvng_api. Apps' tables, policies and functions depend on these, so none is ever dropped or
-- given other arguments. docs/apps/sql.md describes each.

create or replace function lvng_api.tenant_table(relation regclass) returns void
language plpgsql set search_path = '' as $$
begin
  perform lvng_private.adopt_tenant_table(relation);
end $$;

create or replace function lvng_api.shared_table(relation regclass) returns void
language plpgsql set search_path = '' as $$
begin
  perform lvng_private.adopt_shared_table(relation);
end $$;

create or replace function lvng_api.customer_id() returns uuid
language sql stable parallel safe return lvng_private.customer_id();

create or replace function lvng_api.user_id() returns uuid
language sql stable parallel safe return lvng_private.user_id();

create or replace function lvng_api.role() returns text
language sql stable parallel safe return lvng_private.role();

create or replace function lvng_api.is_admin() returns boolean
language sql stable parallel safe return lvng_private.is_admin();

create or replace function lvng_api.may(feature text, verb text) returns boolean
language sql stable parallel safe return lvng_private.may(feature, verb);

create or replace function lvng_api.refuse(status integer, message text) returns void
language plpgsql set search_path = '' as $$
begin
  if status not between 400 and 599 then
    raise exception 'lvng_api.refuse takes a status from 400 to 599, and was given %', status;
  end if;
  raise exception using errcode = 'LA' || status, message = message;
end $$;

create or replace function lvng_api.emit(name text, data jsonb default '{}') returns void
language plpgsql set search_path = '' as $$
begin
  perform lvng_private.emit_for_caller(name, data);
end $$;

create or replace function lvng_api.enqueue(job text, input jsonb default '{}') returns void
language plpgsql set search_path = '' as $$
begin
  perform lvng_private.enqueue_for_caller(job, input, null);
end $$;

-- The counter's row stays locked until the transaction ends, so a rollback leaves no gap.
create or replace function lvng_private.count_up(p_name text) returns bigint
language plpgsql security definer set search_path = '' as $$
declare
  v_value bigint;
begin
  insert into lvng_private.app_counters as c (customer_id, name, value)
  values (lvng_private.require_customer('lvng_api.next_number'), p_name, 1)
  on conflict (customer_id, name) do update set value = c.value + 1
  returning c.value into v_value;
  return v_value;
end $$;

create or replace function lvng_api.next_number(name text) returns bigint
language sql return lvng_private.count_up(name);

grant execute on function
  lvng_api.customer_id, lvng_api.user_id, lvng_api.role, lvng_api.is_admin, lvng_api.may, lvng_api.refuse,
  lvng_api.emit, lvng_api.enqueue, lvng_api.next_number, lvng_private.count_up
to lvng_request;
