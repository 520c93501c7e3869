-- An end user's sessions, tasks and notes go by their foreign keys. These functions erase the copies
-- that no key leads to. A call's record stays, so the history still tells who did what and when.

-- Only an agent's call has no execution_id. In any other, the metadata is the caller's own word.
create or replace function lvng_private.end_user_of_call(call lvng.action_runs) returns text
language sql immutable parallel safe
return case when (call).execution_id is null then (call).metadata ->> 'end_user_id' end;

-- Returns the ids of the approvals that held these calls.
create or replace function lvng_private.forget_calls(p_customer_id uuid, p_ids uuid[]) returns uuid[]
language plpgsql set search_path = '' as $$
declare
  v_approval_ids uuid[] := array(select r.approval_id from lvng.action_runs r where r.id = any (p_ids) and r.approval_id is not null);
  -- A second attempt at an approved call is known only by its approval.
  v_ids uuid[] := p_ids || array(select r.id from lvng.action_runs r where r.approval_id = any (v_approval_ids));
begin
  update lvng.approvals a
  set args = null, comment = null, prompt = 'The end user was erased', status = case a.status when 'pending' then 'cancelled' else a.status end
  where a.id = any (v_approval_ids);
  update lvng_private.action_fences f set held = null where f.call_id = any (v_ids) and f.held is not null;
  update lvng.action_runs r
  set session_id = null, error = null, status = case r.status when 'approved' then 'cancelled' else r.status end
  where r.id = any (v_ids);
  delete from lvng.action_payloads p where p.customer_id = p_customer_id and p.id = any (v_ids);
  return v_approval_ids;
end $$;

create or replace function lvng_private.forget_end_user() returns trigger
language plpgsql security definer set search_path = '' as $$
declare
  v_session_ids uuid[] := array(select s.id from lvng.agent_sessions s where s.end_user_id = old.id);
  v_approval_ids uuid[];
  v_run_ids uuid[];
  v_mentions text[];
begin
  v_approval_ids := lvng_private.forget_calls(old.customer_id, array(
    select r.id from lvng.action_runs r
    where r.customer_id = old.customer_id and r.created_at >= old.created_at and lvng_private.end_user_of_call(r) = old.id::text
  ));
  delete from lvng.events e
  where e.customer_id = old.customer_id and e.workspace_id is not null and e.created_at >= old.created_at and (
    (e.feature = 'agents' and e.data ->> 'end_user_id' = old.id::text)
    or (e.name = 'approval.requested' and e.data ->> 'approval_id' = any (v_approval_ids::text[]))
  );

  -- A run that one of their events triggered has that event as its input.
  v_run_ids := array(
    select r.id from lvng.workflows w join lvng.workflow_runs r on r.workflow_id = w.id and r.started_at >= old.created_at
    where w.customer_id = old.customer_id and r.source = 'trigger'
      and r.inputs ->> 'event' ~ '^(agent|escalation)\.' and r.inputs ->> 'end_user_id' = old.id::text
  );
  v_approval_ids := v_approval_ids || lvng_private.forget_calls(old.customer_id, array(
    select r.id from lvng.action_runs r where r.customer_id = old.customer_id and r.run_id = any (v_run_ids)
  ));
  delete from lvng.workflow_runs r where r.id = any (v_run_ids);

  -- An answer that is kept for an Idempotency-Key has the id of whatever it shows.
  v_mentions := old.id || v_session_ids || v_approval_ids || v_run_ids
    || array(select t.id from lvng.agent_tasks t where t.session_id = any (v_session_ids))
    || array(
      select m.id from lvng.agent_messages m
      where m.customer_id = old.customer_id and m.session_id = any (v_session_ids) and m.author_id is not null
    );
  delete from lvng_private.idempotent_answers a
  where a.customer_id = old.customer_id and exists (
    select from regexp_matches(a.body, '[0-9a-f]{8}-[0-9a-f-]{27}', 'g') mention where mention[1] = any (v_mentions)
  );
  return old;
end $$;

-- Before the deletion, while the sessions are still there to be found.
create or replace trigger forget before delete on lvng.end_users
for each row when (not lvng_private.is_erasing()) execute function lvng_private.forget_end_user();

-- A turn that is under way must not record a call after the erasure. The lock makes the one wait for the other.
create or replace function lvng_private.require_end_user_of_call() returns trigger
language plpgsql set search_path = '' as $$
begin
  perform from lvng.end_users e
  where e.customer_id = new.customer_id and e.id = lvng_private.end_user_of_call(new)::uuid for key share;
  if not found then
    perform lvng_private.refuse(404, 'End user not found');
  end if;
  return new;
end $$;

create or replace trigger require_end_user before insert on lvng.action_runs
for each row when (lvng_private.end_user_of_call(new) is not null and lvng_private.user_id() is not null)
execute function lvng_private.require_end_user_of_call();

-- Each `memory_recall` lists all the notes, so erasing one erases every payload about that person.
create or replace function lvng_private.forget_notes() returns trigger
language plpgsql security definer set search_path = '' as $$
begin
  delete from lvng.action_payloads p
  using (select distinct n.customer_id, n.agent_id, coalesce(n.end_user_id, n.user_id) as about from erased n) note
  join lvng.action_runs r on r.customer_id = note.customer_id and r.action in ('memory_store', 'memory_recall')
    and r.execution_id is null and r.metadata ->> 'agent_id' = note.agent_id::text
    and coalesce(lvng_private.end_user_of_call(r), r.actor_id::text) = note.about::text
  where p.id = r.id;
  return null;
end $$;

-- In a turn, a note only gives way to a newer one.
create or replace trigger forget after delete on lvng.agent_memories referencing old table as erased
for each statement when (not lvng_private.is_erasing() and lvng_private.job_origin() -> 'is_agent' is null)
execute function lvng_private.forget_notes();
