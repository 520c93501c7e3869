create or replace function lvng_private.add_member(p_customer_id uuid, p_user_id uuid, p_role text) returns void
language sql set search_path = '' as $$
  insert into lvng.users (customer_id, id, kind, display_name)
  select p_customer_id, a.id, 'user', a.display_name from lvng_private.accounts a where a.id = p_user_id
  on conflict (customer_id, id) do update set display_name = excluded.display_name where users.kind = 'user';

  insert into lvng.memberships (customer_id, user_id, role, email)
  select p_customer_id, a.id, p_role, a.email from lvng_private.accounts a where a.id = p_user_id
  on conflict do nothing;
$$;

-- The first user to arrive makes the customer and owns it. Later ones are members.
create or replace function lvng_private.enrol(p_customer_id uuid, p_user_id uuid, p_plan text) returns void
language plpgsql set search_path = '' as $$
begin
  insert into lvng.customers (id, name, plan)
  select p_customer_id, a.display_name, p_plan from lvng_private.accounts a where a.id = p_user_id
  on conflict do nothing;

  if found then
    perform lvng_private.add_member(p_customer_id, p_user_id, 'owner');
    insert into lvng.workspaces (customer_id, name, slug, is_default) values (p_customer_id, 'Default', 'default', true);
  else
    perform lvng_private.add_member(p_customer_id, p_user_id, 'member');
  end if;
end $$;

-- Records a verified token's user, and follows a change of their address.
create or replace function lvng_private.recognise_user(p_user_id uuid, p_email text, p_display_name text)
returns void
language plpgsql security definer set search_path = '' as $$
begin
  perform from lvng_private.accounts a where a.id = p_user_id and (p_email is null or a.email = p_email);
  if not found then
    insert into lvng_private.accounts (id, email, display_name) values (p_user_id, p_email, p_display_name)
    on conflict (id) do update set email = coalesce(excluded.email, accounts.email);
    update lvng.memberships m set email = p_email where m.user_id = p_user_id and m.kind = 'user' and p_email is not null;
  end if;
end $$;

-- The customer that a verified token acts in: the chosen one, else the claimed one, else the user's
-- default. No row means that the user is not a member of it.
create or replace function lvng_private.resolve_user(
  p_user_id uuid, p_email text, p_display_name text, p_chosen uuid, p_claimed uuid, p_plan text, p_request_id text
) returns table (customer_id uuid, role text)
language plpgsql security definer set search_path = '' as $$
declare
  v_default uuid;
  v_is_new_claim boolean;
begin
  perform lvng_private.recognise_user(p_user_id, p_email, p_display_name);
  select a.default_customer_id into v_default from lvng_private.accounts a where a.id = p_user_id;
  -- A row in `users` with no membership is someone who was removed, and a claim does not undo that.
  v_is_new_claim := p_claimed is not null and not lvng_private.is_erased(p_claimed)
    and not exists (select from lvng.users u where u.customer_id = p_claimed and u.id = p_user_id);

  if v_is_new_claim or (v_default is null and coalesce(p_chosen, p_claimed) is null) then
    perform set_config('lvng.user_id', p_user_id::text, true), set_config('lvng.request_id', p_request_id, true);
    -- One user's racing requests take turns here, and each looks again.
    select a.default_customer_id into v_default from lvng_private.accounts a where a.id = p_user_id for update;

    if v_is_new_claim and not exists (select from lvng.users u where u.customer_id = p_claimed and u.id = p_user_id) then
      perform lvng_private.enrol(p_claimed, p_user_id, p_plan);
    end if;
    if v_default is null then
      select m.customer_id into v_default from lvng.memberships m
      where m.user_id = p_user_id and m.kind = 'user' and not lvng_private.is_erased(m.customer_id)
      order by m.joined_at limit 1;
      if v_default is null and p_claimed is null then
        v_default := gen_random_uuid();
        perform lvng_private.enrol(v_default, p_user_id, p_plan);
      end if;
      update lvng_private.accounts a set default_customer_id = v_default where a.id = p_user_id;
    end if;
  end if;

  return query
    select m.customer_id, m.role from lvng.memberships m
    where m.customer_id = coalesce(p_chosen, p_claimed, v_default) and m.user_id = p_user_id and m.kind = 'user'
      and not lvng_private.is_erased(m.customer_id);
end $$;

grant execute on function lvng_private.recognise_user, lvng_private.resolve_user to lvng_request;
