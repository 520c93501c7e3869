create type app.ticket_status as enum ('open', 'pending', 'closed');

create table app.tickets (
  id uuid primary key default gen_random_uuid(),
  number integer not null unique default lvng_api.next_number('tickets'),
  subject text not null check (length(subject) between 1 and 200),
  body text not null default '',
  status app.ticket_status not null default 'open',
  requester_id lvng_api.user_ref not null default lvng_api.user_id(),
  assignee_id lvng_api.user_ref,
  merged_into_id uuid references app.tickets on delete set null
);
comment on table app.tickets is 'Requests for help. Each company numbers its own from 1.';
comment on column app.tickets.status is 'A pending ticket waits for its requester.';
create index on app.tickets (status);
select lvng_api.tenant_table('app.tickets');

create table app.comments (
  id uuid primary key default gen_random_uuid(),
  ticket_id uuid not null references app.tickets on delete cascade,
  author_id lvng_api.user_ref default lvng_api.user_id(),
  body text not null check (length(body) between 1 and 20000),
  is_internal boolean not null default false
);
comment on column app.comments.author_id is 'Null when the help desk itself wrote the comment.';
comment on column app.comments.is_internal is 'Only the staff read an internal comment.';
select lvng_api.tenant_table('app.comments');
