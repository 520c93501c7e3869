create or replace function lvng_private.role_can_grant(granter text, granted text) returns boolean
language sql immutable parallel safe
return granter = 'owner' or (granter = 'admin' and granted <> 'owner');

create or replace function lvng_private.guard_owners() returns trigger
language plpgsql set search_path = '' as $$
begin
  -- Cascades and the operator run as the table's owner, and are not asked.
  if current_user = 'lvng_request' and 'owner' in (old.role, new.role) and lvng_private.role() <> 'owner' then
    perform lvng_private.refuse(403, 'Only an owner grants the owner role or changes an owner');
  end if;
  return coalesce(new, old);
end $$;

create or replace trigger guard_owners before update of role or delete on lvng.memberships
for each row execute function lvng_private.guard_owners();

create or replace function lvng_private.settle_membership_change() returns trigger
language plpgsql security definer set search_path = '' as $$
begin
  if old.role = 'owner' then
    -- The lock makes two owners who step down at once see each other.
    perform from lvng.customers c where c.id = old.customer_id for no key update;
    if found and not exists (select from lvng.memberships m where m.customer_id = old.customer_id and m.role = 'owner') then
      perform lvng_private.refuse(409, 'A customer needs an owner: make someone else an owner first');
    end if;
  end if;

  if tg_op = 'UPDATE' then
    delete from lvng.invitations i
    where i.customer_id = old.customer_id and i.created_by = old.user_id and i.accepted_at is null
      and not lvng_private.role_can_grant(new.role, i.role);
  else
    update lvng.users u set removed_at = clock_timestamp()
    where u.customer_id = old.customer_id and u.id = old.user_id
      and exists (select from lvng.customers c where c.id = old.customer_id);
    update lvng_private.accounts a set default_customer_id = null
    where a.id = old.user_id and a.default_customer_id = old.customer_id;
  end if;
  return null;
end $$;

create or replace trigger settle after update of role or delete on lvng.memberships
for each row when (not lvng_private.is_erasing()) execute function lvng_private.settle_membership_change();

create or replace trigger audit_insert after insert on lvng.memberships
for each row when (new.kind = 'user') execute function lvng_private.audit('member.added', 'user_id', 'role', 'email');

create or replace trigger audit_update after update of role on lvng.memberships
for each row when (new.kind = 'user') execute function lvng_private.audit('member.updated', 'user_id', 'role');

create or replace trigger audit_delete after delete on lvng.memberships
for each row when (old.kind = 'user') execute function lvng_private.audit('member.removed', 'user_id', 'role', 'email');

grant execute on function lvng_private.role_can_grant to lvng_request;
