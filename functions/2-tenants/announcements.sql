-- Servers remember a credential's plan and email, which `enter` does not compare. This tells them
-- to look again.
create or replace function lvng_private.announce_identity_change() returns trigger
language plpgsql set search_path = '' as $$
begin
  perform pg_notify('lvng_identity', '');
  return null;
end $$;

create or replace trigger announce_change after update on lvng_private.plans
for each statement execute function lvng_private.announce_identity_change();

create or replace trigger announce_plan after update of plan on lvng.customers
for each row when (old.plan <> new.plan) execute function lvng_private.announce_identity_change();

create or replace trigger announce_email after update of email on lvng.memberships
for each row when (old.email is distinct from new.email) execute function lvng_private.announce_identity_change();
