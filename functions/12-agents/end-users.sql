-- Finds the end user by external id, else email, else phone, or makes one, and takes over the fields
-- that were sent. A weaker identifier never matches someone who has another stronger one.
create or replace function lvng_private.upsert_end_user(p_identity jsonb) returns table (end_user lvng.end_users, is_new boolean)
language plpgsql security definer set search_path = '' as $$
declare
  v_sent lvng.end_users := jsonb_populate_record(null::lvng.end_users, p_identity);
  v_customer_id uuid := lvng_private.customer_id();
begin
  if not (lvng_private.may('agents', 'execute') or lvng_private.may_change_end_users()) then
    perform lvng_private.refuse(403, 'Your role or scopes do not allow this');
  end if;
  perform pg_advisory_xact_lock(hashtextextended('lvng.end_user' || v_customer_id || identifier, 0))
  from unnest(array[v_sent.external_id, v_sent.email, v_sent.phone]) identifier where identifier is not null;

  select * into end_user from lvng.end_users e
  where e.customer_id = v_customer_id and (
    e.external_id = v_sent.external_id
    or (coalesce(e.external_id = v_sent.external_id, true) and (
      e.email = v_sent.email or (coalesce(e.email = v_sent.email, true) and e.phone = v_sent.phone)
    ))
  )
  order by e.external_id = v_sent.external_id nulls last, e.email = v_sent.email nulls last, e.external_id is not null, e.created_at
  limit 1;
  is_new := not found;

  if is_new then
    insert into lvng.end_users as e (customer_id, external_id, email, phone, name, metadata)
    values (v_customer_id, v_sent.external_id, v_sent.email, v_sent.phone, v_sent.name, coalesce(v_sent.metadata, '{}'))
    returning e.* into end_user;
  elsif not to_jsonb(end_user) @> jsonb_strip_nulls(p_identity) or end_user.metadata || v_sent.metadata <> end_user.metadata then
    update lvng.end_users e
    set external_id = coalesce(v_sent.external_id, e.external_id), email = coalesce(v_sent.email, e.email),
      phone = coalesce(v_sent.phone, e.phone), name = coalesce(v_sent.name, e.name),
      metadata = e.metadata || coalesce(v_sent.metadata, '{}')
    where e.id = (end_user).id returning e.* into end_user;
  end if;
  return next;
end $$;

-- End users are in no workspace, and a key for some agents must not list them.
create or replace function lvng_private.may_change_end_users() returns boolean
language sql stable parallel safe
return lvng_private.may('agents', 'write') and lvng_private.workspace_id() is null and lvng_private.agent_ids() is null;

-- A turn knows its end user, also when its caller may not list them.
create or replace function lvng_private.end_user_of_turn(p_id uuid) returns setof lvng.end_users
language sql stable security definer set search_path = '' as $$
  select * from lvng.end_users e
  where e.id = p_id and e.customer_id = lvng_private.customer_id() and lvng_private.may('agents', 'execute')
$$;

create or replace trigger touch before update on lvng.end_users
for each row execute function lvng_private.touch();

create or replace trigger audit_delete after delete on lvng.end_users
for each row execute function lvng_private.audit('end_user.deleted', 'id', '~created_at');

grant execute on function lvng_private.upsert_end_user, lvng_private.may_change_end_users, lvng_private.end_user_of_turn
to lvng_request;
