create table app.projects (
  id uuid primary key default gen_random_uuid(),
  code text not null unique,
  name text not null,
  open boolean not null default true,
  lead_id lvng_api.user_ref default lvng_api.user_id()
);
select lvng_api.tenant_table('app.projects');
