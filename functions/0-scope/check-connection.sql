-- Isolation must not rest on what a session was told when it opened, because a pooler can hand any
-- connection to any transaction. These functions prove it anew, and raise LVCON when they cannot.
-- Their messages are for the operator: a problem, then its fix.

-- A definer function is `current_user` itself, so this asks for the role of its caller.
create or replace function lvng_private.require_request_role() returns void
language plpgsql set search_path = '' as $$
declare
  v_role text := coalesce(nullif(current_setting('role'), 'none'), session_user);
begin
  if v_role <> 'lvng_request' then
    raise exception using errcode = 'LVCON', message = format(
      'A request ran as %I, and not as lvng_request. Set DATABASE_URL to the direct connection: a pooler in transaction mode goes in DATABASE_POOLER_URL.',
      v_role
    );
  end if;
end $$;

-- The first statement of every transaction of a request, a job or a stream, with or without a caller.
create or replace function lvng_private.check_connection() returns void
language plpgsql set search_path = '' as $$
begin
  if current_user <> 'lvng_request' then
    perform lvng_private.require_request_role();
  end if;
  if not row_security_active('lvng.customers'::regclass) then
    raise exception using errcode = 'LVCON',
      message = 'Requests bypass row-level security. Run lvng doctor, which names the fix.';
  end if;
  -- Policies and triggers believe these settings, so only this transaction may make them.
  if concat(
    current_setting('lvng.customer_id', true), current_setting('lvng.user_id', true),
    current_setting('lvng.role', true), current_setting('lvng.scopes', true),
    current_setting('lvng.is_session', true), current_setting('lvng.api_key_id', true),
    current_setting('lvng.workspace_id', true), current_setting('lvng.agent_ids', true),
    current_setting('lvng.job_id', true), current_setting('lvng.job_origin', true),
    current_setting('lvng.abandoned_job', true), current_setting('lvng.is_erasing', true),
    current_setting('lvng.is_renaming', true), current_setting('lvng.caller_scopes', true)
  ) <> '' then
    raise exception using errcode = 'LVCON',
      message = 'The connection has an lvng.* setting that outlasts its transactions. Remove it from the role, the database, the options in the URL, or the pooler''s other clients.';
  end if;
  if current_setting('session_replication_role') = 'replica' then
    raise exception using errcode = 'LVCON',
      message = 'session_replication_role is replica, which turns off foreign keys and triggers. Reset it on the role, the database or the server.';
  end if;
  -- Reads are refused too: a standby or a former primary may not know of a revocation.
  if pg_is_in_recovery() or current_setting('default_transaction_read_only') = 'on' then
    raise exception using errcode = 'LVROD', message = 'The database is read-only';
  end if;
end $$;

grant execute on function lvng_private.check_connection, lvng_private.require_request_role to lvng_request;
