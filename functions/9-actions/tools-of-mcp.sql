create or replace trigger admit before insert on lvng.mcp_servers
for each row execute function lvng_private.admit_up_to('50', 'MCP servers');

create or replace trigger touch before update of name, description, type, config on lvng.mcp_servers
for each row execute function lvng_private.touch();

create or replace trigger audit_insert after insert on lvng.mcp_servers
for each row execute function lvng_private.audit('mcp_server.created', 'id', 'name', 'type', '~config');

create or replace trigger audit_update after update on lvng.mcp_servers
for each row execute function lvng_private.audit('mcp_server.updated', 'id', 'name', 'type', '~config', '~description');

create or replace trigger audit_credentials after update on lvng_private.mcp_credentials
for each row when (lvng_private.user_id() is not null) execute function lvng_private.audit('mcp_server.updated', 'id', '~headers');

create or replace trigger audit_delete after delete on lvng.mcp_servers
for each row execute function lvng_private.audit('mcp_server.deleted', 'id', 'name', 'type');

create or replace function lvng_private.store_mcp_credentials(p_id uuid, p_headers bytea) returns void
language sql security definer set search_path = '' as $$
  insert into lvng_private.mcp_credentials (id, customer_id, headers)
  select s.id, s.customer_id, p_headers from lvng.mcp_servers s
  where s.id = p_id and s.customer_id = lvng_private.customer_id() and lvng_private.may_administer()
  on conflict (id) do update set headers = excluded.headers
$$;

-- The address and the headers in one statement, so that a change between two could not mix them.
create or replace function lvng_private.mcp_connection(p_id uuid)
returns table (customer_id uuid, name text, slug text, type text, config json, checked_at timestamptz, sealed bytea)
language sql stable security definer set search_path = '' as $$
  select s.customer_id, s.name, s.slug, s.type, s.config, s.checked_at, c.headers::bytea
  from lvng.mcp_servers s join lvng_private.mcp_credentials c on c.id = s.id
  where s.id = p_id and s.customer_id = lvng_private.customer_id() and lvng_private.may('actions', 'execute')
$$;

-- After a change, the request lists the tools itself. The job is for when it does not get to.
create or replace function lvng_private.note_mcp_change(p_id uuid) returns void
language plpgsql security definer set search_path = '' as $$
begin
  update lvng.mcp_servers s set checked_at = null
  where s.id = p_id and s.customer_id = lvng_private.customer_id() and lvng_private.may_administer();
  if found then
    perform lvng_private.enqueue(
      'mcps.list_tools', jsonb_build_object('id', p_id), lvng_private.customer_id(), lvng_private.user_id(),
      p_run_at => now() + interval '2 seconds'
    );
  end if;
end $$;

-- Using a server has its tools listed again, when the list is old.
create or replace function lvng_private.note_mcp_use(p_ids uuid[]) returns void
language plpgsql security definer set search_path = '' as $$
declare
  v_id uuid;
begin
  for v_id in
    select s.id from lvng.mcp_servers s
    where s.id = any (p_ids) and s.customer_id = lvng_private.customer_id() and lvng_private.may('actions', 'execute')
      and s.checked_at < now() - case when s.error is null then interval '10 minutes' else interval '1 minute' end
    for no key update skip locked
  loop
    update lvng.mcp_servers s set checked_at = null where s.id = v_id;
    perform lvng_private.enqueue(
      'mcps.list_tools', jsonb_build_object('id', v_id), lvng_private.customer_id(), lvng_private.user_id(),
      lvng_private.workspace_id()
    );
  end loop;
end $$;

-- With an error, the tools that were known stay. The job may have lost its actor.
create or replace function lvng_private.store_mcp_tools(p_id uuid, p_tools json, p_error text) returns void
language plpgsql security definer set search_path = '' as $$
declare
  v_server lvng.mcp_servers;
begin
  update lvng.mcp_servers s set checked_at = now(), error = p_error
  where s.id = coalesce((lvng_private.abandoned_job() #>> '{input,id}')::uuid, p_id)
    and s.customer_id = coalesce((lvng_private.abandoned_job() #>> '{actor,customer_id}')::uuid, lvng_private.customer_id())
    and (lvng_private.may_administer() or lvng_private.job_id() is not null)
  returning * into v_server;
  if found and p_error is null then
    delete from lvng.mcp_tools t where t.customer_id = v_server.customer_id and t.mcp_server_id = v_server.id;
    insert into lvng.mcp_tools (customer_id, mcp_server_id, slug, name, description, input_schema, risk_level)
    select v_server.customer_id, v_server.id, t.slug, t.name, t.description, t.input_schema, t.risk_level
    from json_populate_recordset(null::lvng.mcp_tools, p_tools) t;
  end if;
end $$;

grant execute on function
  lvng_private.store_mcp_credentials, lvng_private.mcp_connection, lvng_private.note_mcp_change, lvng_private.note_mcp_use,
  lvng_private.store_mcp_tools
to lvng_request;
