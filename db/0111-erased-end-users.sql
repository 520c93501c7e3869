-- Erases what the history still holds about end users who were erased by release 0.1.0.
with calls as (
  update lvng.action_runs r set session_id = null, error = null
  where r.execution_id is null and r.metadata ->> 'end_user_id' is not null
    and not exists (select from lvng.end_users e where e.id::text = r.metadata ->> 'end_user_id')
  returning r.id, r.approval_id
), payloads as (
  delete from lvng.action_payloads p using calls where p.id = calls.id
), fences as (
  update lvng_private.action_fences f set held = null from calls where f.call_id = calls.id and f.held is not null
)
update lvng.approvals a
set args = null, comment = null, prompt = 'The end user was erased', status = case a.status when 'pending' then 'cancelled' else a.status end
from calls where a.id = calls.approval_id;
