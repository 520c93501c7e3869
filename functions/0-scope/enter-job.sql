-- Raises LV423 unless this attempt still holds the job. The timeout ends the transaction of a worker
-- that has stalled, and with it the lock on the job.
create or replace function lvng_private.hold_job(p_job_id bigint, p_worker text, p_attempt integer) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_payload jsonb;
begin
  perform lvng_private.require_request_role(), set_config('idle_in_transaction_session_timeout', '5s', true);
  select j.payload into v_payload from lvng_private.lock_job(p_job_id, p_worker, p_attempt) j where p_worker is not null;
  if not found then
    raise exception 'Another worker has taken this job over' using errcode = 'LV423';
  end if;
  perform set_config('lvng.job_id', p_job_id::text, true);
  return v_payload;
end $$;

-- Opens every transaction of a job. Who it acts as is read from the queue, and
-- their role is today's. Scopes were checked when the work was started.
create or replace function lvng_private.enter_job(p_job_id bigint, p_worker text, p_attempt integer) returns void
language plpgsql security definer set search_path = '' as $$
declare
  v_payload jsonb := lvng_private.hold_job(p_job_id, p_worker, p_attempt);
  v_actor jsonb := v_payload -> 'actor';
  v_member lvng.memberships;
begin
  perform set_config('lvng.job_origin', coalesce(v_payload #>> '{input,origin}', ''), true);
  if v_payload #> '{input,as_app}' = 'true' and v_actor ->> 'user_id' is null then
    if lvng_private.act_as_app((v_actor ->> 'customer_id')::uuid) then
      return;
    end if;
  end if;

  select * into v_member from lvng.memberships m
  where m.customer_id = (v_actor ->> 'customer_id')::uuid and m.user_id = (v_actor ->> 'user_id')::uuid
    and not exists (select from lvng.api_keys k where k.id = m.user_id and k.expires_at <= now())
    and not exists (select from lvng_private.erasures e where e.pending_id = m.customer_id);
  if not found then
    raise exception 'The one that this job acts as is gone' using errcode = 'LV401';
  end if;

  perform set_config('lvng.customer_id', v_member.customer_id::text, true),
    set_config('lvng.user_id', v_member.user_id::text, true),
    set_config('lvng.role', v_member.role, true),
    set_config('lvng.scopes', '{admin}', true),
    set_config('lvng.workspace_id', coalesce(v_actor ->> 'workspace_id', ''), true);
end $$;

-- For a job whose actor is gone. No policy shows it anything; it can only call the definer
-- functions that record the failure, which ask `abandoned_job` what it was about.
create or replace function lvng_private.enter_abandoned_job(p_job_id bigint, p_worker text, p_attempt integer)
returns void
language plpgsql security definer set search_path = '' as $$
begin
  perform set_config('lvng.abandoned_job', lvng_private.hold_job(p_job_id, p_worker, p_attempt)::text, true);
end $$;

create or replace function lvng_private.abandoned_job() returns jsonb
language sql stable parallel safe
return nullif(current_setting('lvng.abandoned_job', true), '')::jsonb;

create or replace function lvng_private.job_id() returns bigint
language sql stable parallel safe
return nullif(current_setting('lvng.job_id', true), '')::bigint;

-- A job's input may hold an `origin`, which passes on to whatever the job starts.
create or replace function lvng_private.job_origin() returns jsonb
language sql stable parallel safe
return nullif(current_setting('lvng.job_origin', true), '')::jsonb;

-- The one user who may see this work, because it began in a private conversation.
create or replace function lvng_private.work_private_to() returns uuid
language sql stable parallel safe
return (lvng_private.job_origin() ->> 'private_to')::uuid;

-- The key that asked for this work, now or when it was started.
create or replace function lvng_private.work_key_id() returns uuid
language sql stable parallel safe
return coalesce(lvng_private.api_key_id(), (lvng_private.job_origin() ->> 'key_id')::uuid);

-- How many runs have led to this work, each starting the next.
create or replace function lvng_private.work_depth() returns integer
language sql stable parallel safe
return coalesce((lvng_private.job_origin() ->> 'depth')::integer, 0);

grant execute on function
  lvng_private.enter_job, lvng_private.enter_abandoned_job, lvng_private.abandoned_job, lvng_private.job_origin,
  lvng_private.work_private_to, lvng_private.work_key_id
to lvng_request;
