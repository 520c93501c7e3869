alter table lvng.events enable row level security, force row level security;

create policy "whoever reads what an event is about reads the event" on lvng.events for select to lvng_request
using (
  customer_id = (select lvng_private.customer_id())
  and case
    when conversation_id is not null then exists (select from lvng.conversations c where c.id = events.conversation_id)
    when run_id is not null then exists (select from lvng.workflow_runs r where r.id = events.run_id)
    else lvng_private.may_see(feature)
      and ((select lvng_private.workspace_id() is null) or workspace_id = (select lvng_private.workspace_id()))
      and (private_to is null or private_to = (select lvng_private.user_id()))
  end
);

-- Only triggers and definer functions write here.
grant select on lvng.events to lvng_request;
