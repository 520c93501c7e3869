create table app.tags (
  id uuid primary key default gen_random_uuid(),
  name text not null unique check (length(name) between 1 and 40)
);
select lvng_api.tenant_table('app.tags');

create table app.ticket_tags (
  id uuid primary key default gen_random_uuid(),
  ticket_id uuid not null references app.tickets on delete cascade,
  tag_id uuid not null references app.tags on delete cascade,
  unique (ticket_id, tag_id)
);
select lvng_api.tenant_table('app.ticket_tags');
