create policy "The staff handle all comments" on app.comments
using ((select app_private.is_staff()));

-- The rules of app.tickets hold inside these subqueries too.
create policy "Requesters read the public comments on their tickets" on app.comments for select
using (not is_internal and exists (select from app.tickets where tickets.id = ticket_id));

create policy "Requesters comment on their tickets" on app.comments for insert
with check (not is_internal and exists (select from app.tickets where tickets.id = ticket_id));

grant select, insert (ticket_id, body, is_internal), update (ticket_id, is_internal), delete
on app.comments to lvng_request;
