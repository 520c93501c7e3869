-- Passes the fence and records the call. `p_call` is its row in the history, with the status that
-- the policies have decided on, and `args`, `is_confidential` and the approval's `prompt`.
--
-- The status that comes back is the same, unless an earlier call under `p_key` settles the matter:
-- `cached`, `pending_approval`, `rejected` or `in_progress`. `p_request_hash` is null for a job, whose
-- lease already keeps twins away.
create or replace function lvng_private.begin_action_call(p_call jsonb, p_key text, p_request_hash bytea, p_held bytea)
returns table (id uuid, status text, approval_id uuid, result jsonb)
language plpgsql security definer set search_path = '' as $$
declare
  v_call lvng.action_runs := jsonb_populate_record(null::lvng.action_runs, p_call);
  v_fence lvng_private.action_fences;
  v_earlier lvng.action_runs;
begin
  perform lvng_private.require_may_act(), lvng_private.workspace_for_work(v_call.workspace_id);
  v_call.customer_id := lvng_private.customer_id();
  v_call.actor_id := lvng_private.user_id();
  v_call.api_key_id := lvng_private.work_key_id();
  v_call.private_to := lvng_private.work_private_to();
  v_call.created_at := clock_timestamp();

  if p_key is not null then
    perform pg_advisory_xact_lock(hashtextextended('lvng.fence' || v_call.customer_id || p_key, 0));
    select * into v_fence from lvng_private.action_fences f where f.customer_id = v_call.customer_id and f.key = p_key;
    select * into v_earlier from lvng.action_runs r where r.id = v_fence.call_id;
  end if;

  if v_fence.request_hash <> p_request_hash and v_earlier.status not in ('failed', 'blocked') then
    perform lvng_private.refuse(409, 'This execution_id was used with another action or other arguments', 'execution_id');
  end if;
  status := case
    when v_earlier.status = 'pending_approval' then 'pending_approval'
    when p_request_hash is null then null
    when v_earlier.status = 'approved' then 'pending_approval'
    when v_earlier.status = 'rejected' then 'rejected'
    when v_earlier.status in ('running', 'interrupted') and v_fence.claimed_until > now() then 'in_progress'
  end;
  if status is not null then
    return query select v_earlier.id, begin_action_call.status, v_earlier.approval_id, null::jsonb;
    return;
  end if;

  if v_earlier.status = 'succeeded' then
    v_call.status := 'cached';
    v_call.error := null;
    select p.result into result from lvng.action_payloads p where p.id = v_earlier.id;
  elsif v_earlier.status = 'running' then
    update lvng.action_runs r set status = 'interrupted' where r.id = v_earlier.id;
  end if;
  if v_call.status = 'pending_approval' then
    v_call.approval_id := lvng_private.request_approval(
      v_call.workspace_id, p_call ->> 'prompt', v_call.action, p_call -> 'args', v_call.run_id, v_call.node_id
    );
    if v_call.approval_id is null then
      perform lvng_private.refuse(409, 'The run has ended');
    end if;
  end if;

  if v_earlier.status = 'approved' and v_call.approval_id = v_earlier.approval_id then
    -- A held call goes on under the record that it has.
    v_call.id := v_earlier.id;
    update lvng.action_runs r set status = v_call.status, error = v_call.error where r.id = v_call.id;
  else
    insert into lvng.action_runs values (v_call.*);
    insert into lvng.action_payloads (id, customer_id, args, private_to)
    values (v_call.id, v_call.customer_id, p_call -> 'args', case when (p_call -> 'is_confidential')::boolean then v_call.actor_id end);
  end if;

  if p_key is not null and v_call.status <> 'cached' then
    insert into lvng_private.action_fences as f (id, customer_id, key, request_hash, call_id, claimed_until, held, is_confined)
    values (
      v_call.id, v_call.customer_id, p_key, p_request_hash, v_call.id,
      case when p_request_hash is null then 'infinity' else now() + interval '1 minute' end,
      p_held, lvng_private.workspace_id() is not null
    )
    on conflict (customer_id, key) do update set
      call_id = excluded.call_id, claimed_until = excluded.claimed_until, is_confined = excluded.is_confined,
      request_hash = coalesce(excluded.request_hash, f.request_hash),
      -- What is held is sealed to the id.
      id = case when p_held is null then f.id else excluded.id end,
      held = coalesce(p_held, case when v_call.approval_id is not null then f.held end);
  end if;
  return query select v_call.id, v_call.status, v_call.approval_id, begin_action_call.result;
end $$;

create or replace function lvng_private.end_action_call(p_id uuid, p_status text, p_result jsonb, p_error text, p_duration_ms integer)
returns void
language plpgsql security definer set search_path = '' as $$
begin
  update lvng.action_runs r set status = p_status, error = p_error, duration_ms = p_duration_ms
  where r.id = p_id and r.customer_id = lvng_private.customer_id() and r.actor_id = lvng_private.user_id()
    and r.status = 'running' and p_status in ('succeeded', 'failed', 'interrupted');
  if found and p_status = 'succeeded' then
    update lvng.action_payloads p set result = p_result where p.id = p_id;
    update lvng_private.action_fences f set held = null where f.call_id = p_id and f.held is not null;
  end if;
end $$;

grant execute on function lvng_private.begin_action_call, lvng_private.end_action_call to lvng_request;
