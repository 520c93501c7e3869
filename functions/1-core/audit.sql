-- A trigger, so that no transport can forget it. Arguments: the action ("workspace.updated"), the column
-- that identifies the resource, then the columns to record. A column named with a leading "~" is
-- recorded as changed, without its values.
create or replace function lvng_private.audit() returns trigger
language plpgsql security definer set search_path = '' as $$
declare
  v_old jsonb := to_jsonb(old);
  v_new jsonb := to_jsonb(new);
  v_row jsonb := coalesce(v_new, v_old);
  v_changes jsonb;
begin
  select jsonb_object_agg(
    name,
    case when name = argument then jsonb_build_object('from', v_old -> name, 'to', v_new -> name) else '{}' end
  )
  into v_changes
  from unnest(tg_argv[2:]) argument, ltrim(argument, '~') name
  where coalesce(v_old -> name, 'null') <> coalesce(v_new -> name, 'null');

  -- A customer that is being erased keeps no log.
  insert into lvng.audit_entries
    (customer_id, action, resource_type, resource_id, changes, actor_id, api_key_id, request_id)
  select c.id, tg_argv[0], split_part(tg_argv[0], '.', 1), (v_row ->> tg_argv[1])::uuid, v_changes,
    lvng_private.user_id(), lvng_private.api_key_id(), nullif(current_setting('lvng.request_id', true), '')
  from lvng.customers c
  where c.id = (v_row ->> 'customer_id')::uuid and v_changes is not null and not lvng_private.is_erasing();
  return null;
end $$;
