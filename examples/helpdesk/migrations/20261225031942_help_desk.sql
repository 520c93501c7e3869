-- Written by `lvng generate`. Change the files that it names, and not this one.
--@lvng file db/0001-tickets.sql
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
--@lvng file db/0002-tags.sql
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
--@lvng file functions/1-staff.sql
-- A company's admins answer tickets, and its other members write them.
create function app_private.is_staff() returns boolean
language sql stable return lvng_api.is_admin();
--@lvng file functions/2-tickets.sql
-- A policy decides on whole rows, so a rule about single columns is a trigger.
create function app_private.guard_ticket() returns trigger
language plpgsql as $$
begin
  if (new.assignee_id, new.merged_into_id) is distinct from (old.assignee_id, old.merged_into_id) and not app_private.is_staff() then
    perform lvng_api.refuse(403, 'Only the staff assign and merge tickets');
  end if;
  return new;
end $$;

create trigger guard before update of assignee_id, merged_into_id on app.tickets
for each row when (lvng_api.user_id() is not null) execute function app_private.guard_ticket();

-- A public comment keeps its ticket from going idle, and one by the requester opens the ticket again.
create function app_private.wake_ticket() returns trigger
language plpgsql as $$
begin
  update app.tickets
  set status = case when requester_id = new.author_id and merged_into_id is null then 'open' else status end
  where id = new.ticket_id;
  return null;
end $$;

create trigger wake_ticket after insert on app.comments
for each row when (not new.is_internal) execute function app_private.wake_ticket();
--@lvng generated
select lvng_private.reset_rules('app.comments', false);
select lvng_private.reset_rules('app.tags', true);
select lvng_private.reset_rules('app.ticket_tags', true);
select lvng_private.reset_rules('app.tickets', false);
--@lvng file policies/comments.sql
create policy "The staff handle all comments" on app.comments
using ((select app_private.is_staff()));

-- The rules of app.tickets hold inside these subqueries too.
create policy "Requesters read the public comments on their tickets" on app.comments for select
using (not is_internal and exists (select from app.tickets where tickets.id = ticket_id));

create policy "Requesters comment on their tickets" on app.comments for insert
with check (not is_internal and exists (select from app.tickets where tickets.id = ticket_id));

grant select, insert (ticket_id, body, is_internal), update (ticket_id, is_internal), delete
on app.comments to lvng_request;
--@lvng file policies/tags.sql
create policy "The staff keep the tags" on app.tags
using ((select app_private.is_staff()));
--@lvng file policies/ticket_tags.sql
create policy "The staff tag tickets" on app.ticket_tags
using ((select app_private.is_staff()));
--@lvng file policies/tickets.sql
create policy "The staff handle all tickets" on app.tickets
using ((select app_private.is_staff()));

create policy "Requesters read their tickets" on app.tickets for select
using (requester_id = (select lvng_api.user_id()));

create policy "Requesters open tickets" on app.tickets for insert
with check (requester_id = (select lvng_api.user_id()));

create policy "Requesters change their tickets" on app.tickets for update
using (requester_id = (select lvng_api.user_id()));

-- Nobody chooses a ticket's number or its requester.
grant select, insert (subject, body), update (subject, body, status, assignee_id, merged_into_id), delete
on app.tickets to lvng_request;
--@lvng config
select lvng_private.configure_table('app.comments', '{"name":"comments","singular":"comment","events":true,"search":["body"],"audit":[]}');
select lvng_private.configure_table('app.tags', '{"name":"tags","singular":"tag","events":true,"search":[],"audit":[]}');
select lvng_private.configure_table('app.ticket_tags', '{"name":"ticket_tags","singular":"ticket_tag","events":true,"search":[],"audit":[]}');
select lvng_private.configure_table('app.tickets', '{"name":"tickets","singular":"ticket","events":true,"search":["number","subject","body"],"audit":["status","assignee_id"]}');
