-- A key is told nothing of its user's other customers.
create or replace function lvng_private.my_customers()
returns table (id uuid, name text, role text, is_default boolean)
language sql stable security definer set search_path = '' as $$
  select c.id, c.name, m.role, c.id is not distinct from a.default_customer_id
  from lvng.memberships m
  join lvng.customers c on c.id = m.customer_id
  join lvng_private.accounts a on a.id = m.user_id
  where m.user_id = lvng_private.user_id() and m.kind = 'user' and lvng_private.is_session()
    and not lvng_private.is_erased(c.id)
  order by m.joined_at
$$;

-- Where the caller creates what names no workspace. It needs no scope on workspaces.
create or replace function lvng_private.home_workspace_id() returns uuid
language sql stable security definer set search_path = '' as $$
  select coalesce(
    lvng_private.workspace_id(),
    (select w.id from lvng.workspaces w where w.customer_id = lvng_private.customer_id() and w.is_default)
  )
$$;

-- A null argument leaves that field as it is.
create or replace function lvng_private.update_profile(p_display_name text, p_default_customer_id uuid)
returns void
language plpgsql security definer set search_path = '' as $$
declare
  v_user_id uuid := lvng_private.user_id();
begin
  if not lvng_private.may('profile', 'write') then
    perform lvng_private.refuse(403, 'This key needs the write scope');
  end if;
  perform from lvng.memberships m
  where m.customer_id = lvng_private.customer_id() and m.user_id = v_user_id and m.kind = 'user';
  if not found then
    perform lvng_private.refuse(403, 'A service key has no profile: an admin renames the key instead');
  end if;

  if p_default_customer_id is not null then
    -- The lock keeps a removal from slipping in between the check and the update.
    perform from lvng.memberships m
    where m.customer_id = p_default_customer_id and m.user_id = v_user_id and m.kind = 'user'
      and not lvng_private.is_erased(m.customer_id)
      -- A key knows of no customer but its own.
      and (lvng_private.is_session() or m.customer_id = lvng_private.customer_id())
    for key share;
    if not found then
      perform lvng_private.refuse(403, 'default_customer_id must be a customer that you belong to', 'default_customer_id');
    end if;
    update lvng_private.accounts a set default_customer_id = p_default_customer_id where a.id = v_user_id;
  end if;

  if p_display_name is not null then
    update lvng_private.accounts a set display_name = p_display_name where a.id = v_user_id;
    update lvng.users u set display_name = p_display_name
    from lvng.memberships m
    where m.user_id = v_user_id and m.kind = 'user' and u.customer_id = m.customer_id and u.id = m.user_id;
  end if;
end $$;

grant execute on function
  lvng_private.my_customers, lvng_private.home_workspace_id, lvng_private.update_profile
to lvng_request;
