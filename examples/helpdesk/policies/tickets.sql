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
