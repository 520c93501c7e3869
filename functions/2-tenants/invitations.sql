create or replace function lvng_private.store_invitation_token(p_invitation_id uuid, p_hash bytea) returns void
language sql security definer set search_path = '' as $$
  insert into lvng_private.invitation_tokens (hash, customer_id, invitation_id)
  select p_hash, i.customer_id, i.id from lvng.invitations i
  where i.id = p_invitation_id and i.customer_id = lvng_private.customer_id() and i.created_by = lvng_private.user_id()
$$;

-- `p_email` is the address in the caller's token.
create or replace function lvng_private.accept_invitation(p_hash bytea, p_email text)
returns table (customer_id uuid, customer_name text, user_id uuid, role text)
language plpgsql security definer set search_path = '' as $$
declare
  v_user_id uuid := lvng_private.user_id();
  v_invitation lvng.invitations;
begin
  if not lvng_private.is_session() then
    perform lvng_private.refuse(403, 'Only a signed-in user accepts an invitation');
  end if;

  select i.* into v_invitation
  from lvng_private.invitation_tokens t
  join lvng.invitations i on i.id = t.invitation_id
  join lvng.memberships creator on creator.customer_id = i.customer_id and creator.user_id = i.created_by
  where t.hash = p_hash and i.accepted_at is null and i.expires_at > now()
    and lvng_private.role_can_grant(creator.role, i.role)
    and not exists (select from lvng.api_keys k where k.id = i.created_by and k.expires_at <= now())
    -- Only a new invitation brings back someone who was removed.
    and not exists (
      select from lvng.users u where u.customer_id = i.customer_id and u.id = v_user_id and u.removed_at > i.created_at
    )
  for update of i;

  if not found then
    perform lvng_private.refuse(404, 'This invitation is unknown, used, withdrawn or expired');
  end if;
  if v_invitation.email is distinct from p_email and v_invitation.email is not null then
    perform lvng_private.refuse(403, 'This invitation is for another email address');
  end if;

  perform lvng_private.add_member(v_invitation.customer_id, v_user_id, v_invitation.role);
  update lvng.invitations i set accepted_at = now() where i.id = v_invitation.id;
  update lvng_private.accounts a set default_customer_id = v_invitation.customer_id where a.id = v_user_id;
  -- The caller is now a member, and an idempotent answer is kept under this customer.
  perform set_config('lvng.customer_id', v_invitation.customer_id::text, true);

  return query
    select c.id, c.name, m.user_id, m.role
    from lvng.memberships m join lvng.customers c on c.id = m.customer_id
    where m.customer_id = v_invitation.customer_id and m.user_id = v_user_id;
end $$;

create or replace trigger audit_insert after insert on lvng.invitations
for each row execute function lvng_private.audit('invitation.created', 'id', 'email', 'role');

create or replace trigger audit_accept after update of accepted_at on lvng.invitations
for each row execute function lvng_private.audit('invitation.accepted', 'id', '~accepted_at');

create or replace trigger audit_delete after delete on lvng.invitations
for each row when (old.accepted_at is null and old.expires_at > now())
execute function lvng_private.audit('invitation.deleted', 'id', 'email', 'role');

grant execute on function lvng_private.store_invitation_token, lvng_private.accept_invitation to lvng_request;
