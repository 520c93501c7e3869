-- Roles belong to the cluster, so another database may have made this one, or be making it now.
do $$
begin
  if not exists (select from pg_catalog.pg_roles where rolname = 'lvng_request') then
    create role lvng_request nologin nobypassrls;
  end if;
exception when duplicate_object or unique_violation then
  null;
end $$;

-- The name is spelled out because GRANT ... TO CURRENT_USER has crashed Supabase's images.
do $$
begin
  if not pg_has_role(
    'lvng_request',
    case when current_setting('server_version_num')::int >= 160000 then 'set' else 'member' end
  ) then
    execute format('grant lvng_request to %I', current_user);
  end if;
exception when unique_violation then
  null;
end $$;

create schema lvng;
create schema lvng_private;
comment on schema lvng is 'Tenants'' data. GraphQL exposes it.';
comment on schema lvng_private is 'Hashes and bookkeeping. Requests reach it only through named functions.';
grant usage on schema lvng, lvng_private to lvng_request;
