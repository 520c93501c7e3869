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
