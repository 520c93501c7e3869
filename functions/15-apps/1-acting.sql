-- An app's own work, such as a nightly job, acts as the app: in one customer, as an admin who is no user.
create or replace function lvng_private.act_as_app(p_customer_id uuid) returns boolean
language plpgsql set search_path = '' as $$
begin
  if not exists (select from lvng.customers c where c.id = p_customer_id) or lvng_private.is_erased(p_customer_id) then
    return false;
  end if;
  perform set_config('lvng.customer_id', p_customer_id::text, true), set_config('lvng.role', 'admin', true),
    set_config('lvng.scopes', '{admin}', true);
  return true;
end $$;

-- The first statement of `asCustomer`. The app's code has checked the request, and names the customer.
create or replace function lvng_private.enter_app(p_customer_id uuid, p_request_id text) returns void
language plpgsql security definer set search_path = '' as $$
begin
  perform lvng_private.require_request_role();
  if lvng_private.customer_id() is not null or not lvng_private.act_as_app(p_customer_id) then
    perform lvng_private.refuse(404, 'Customer not found');
  end if;
  perform set_config('lvng.request_id', p_request_id, true);
end $$;

-- The customer while the app acts, and else null. A policy compares it with a column, so that an index still helps.
create or replace function lvng_private.app_customer_id() returns uuid
language sql stable parallel safe
return case when lvng_private.user_id() is null and lvng_private.role() = 'admin' then lvng_private.customer_id() end;

-- A run or a turn is bound by its caller's role alone. For an app's operation this brings back the
-- scopes of the key that started the work, until the transaction ends.
create or replace function lvng_private.act_as_caller() returns text[]
language plpgsql security definer set search_path = '' as $$
declare
  v_scopes text[];
begin
  if lvng_private.job_id() is null then
    v_scopes := coalesce(nullif(current_setting('lvng.caller_scopes', true), '')::text[], lvng_private.scopes());
  elsif lvng_private.work_key_id() is null then
    v_scopes := '{admin}';
  else
    v_scopes := coalesce((
      select lvng_private.scopes_in_force(k.scopes, k.allowed_agent_ids) from lvng.api_keys k where k.id = lvng_private.work_key_id()
    ), '{}');
  end if;
  perform set_config('lvng.scopes', v_scopes::text, true);

  -- The run's steps will hold what this caller may read, and a colleague perhaps may not.
  update lvng.workflow_runs r set is_restricted = true
  where r.customer_id = lvng_private.customer_id() and r.job_id = lvng_private.job_id() and not r.is_restricted;
  return v_scopes;
end $$;

create or replace function lvng_private.require_customer(p_function text) returns uuid
language plpgsql stable set search_path = '' as $$
begin
  if lvng_private.customer_id() is null then
    raise exception '% needs a customer, and this transaction has none', p_function
      using hint = 'Outside a request or a job, first run: set local lvng.customer_id = ''…''';
  end if;
  return lvng_private.customer_id();
end $$;

grant execute on function lvng_private.enter_app, lvng_private.app_customer_id, lvng_private.act_as_caller to lvng_request;
