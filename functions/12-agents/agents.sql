-- A definer, because the count and the slug concern agents that a confined key does not see.
create or replace function lvng_private.admit_agent() returns trigger
language plpgsql security definer set search_path = '' as $$
declare
  v_base text := coalesce(nullif(lvng_private.slugify(new.name), ''), 'agent');
  v_attempt integer := 1;
begin
  perform pg_advisory_xact_lock(hashtextextended('lvng.agents' || new.customer_id, 0));
  if (select count(*) from lvng.agents a where a.customer_id = new.customer_id) >= 1000 then
    perform lvng_private.refuse(409, 'A customer has at most 1,000 agents: delete one first');
  end if;
  if new.slug = '' then
    new.slug := v_base;
    while exists (select from lvng.agents a where a.customer_id = new.customer_id and a.slug = new.slug) loop
      v_attempt := v_attempt + 1;
      new.slug := v_base || '-' || v_attempt;
    end loop;
  end if;
  return new;
end $$;

create or replace trigger admit before insert on lvng.agents
for each row execute function lvng_private.admit_agent();

create or replace function lvng_private.guard_remote_agent() returns trigger
language plpgsql set search_path = '' as $$
begin
  if current_user = 'lvng_request' and (new.remote_url, new.remote_headers) is distinct from (old.remote_url, old.remote_headers) then
    perform lvng_private.require_may_change_remote();
  end if;
  return new;
end $$;

create or replace function lvng_private.require_may_change_remote() returns void
language plpgsql set search_path = '' as $$
begin
  if not lvng_private.is_admin() then
    perform lvng_private.refuse(403, 'Only an admin changes an agent''s remote_url or remote_headers');
  elsif not 'admin' = any (lvng_private.scopes()) then
    perform lvng_private.refuse_scope('admin', 'this changes a remote agent');
  end if;
end $$;

create or replace trigger guard_remote before insert or update on lvng.agents
for each row execute function lvng_private.guard_remote_agent();

-- The headers are write-only credentials, which an admin could not put back from an export.
create or replace function lvng_private.guard_remote_agent_deletion() returns trigger
language plpgsql set search_path = '' as $$
begin
  if not lvng_private.is_admin() then
    perform lvng_private.refuse(403, 'Only an admin deletes an agent that has remote_headers');
  end if;
  perform lvng_private.require_may_change_remote();
  return old;
end $$;

create or replace trigger guard_remote_deletion before delete on lvng.agents
for each row when (old.remote_headers is not null and lvng_private.user_id() is not null and not lvng_private.is_erasing())
execute function lvng_private.guard_remote_agent_deletion();

create or replace function lvng_private.store_agent_credentials(p_id uuid, p_headers bytea) returns void
language plpgsql security definer set search_path = '' as $$
begin
  perform lvng_private.require_may_change_remote();
  insert into lvng_private.agent_credentials (id, customer_id, headers)
  select p_id, lvng_private.customer_id(), p_headers where lvng_private.reaches_agent(p_id, null)
  on conflict (id) do update set headers = excluded.headers;
end $$;

-- The address comes with them, so that they cannot meet one that was changed in between.
create or replace function lvng_private.credentials_of_agent(p_id uuid) returns table (url text, headers bytea)
language sql stable security definer set search_path = '' as $$
  select a.remote_url, case when a.remote_headers is not null then c.headers::bytea end
  from lvng.agents a left join lvng_private.agent_credentials c on c.id = a.id
  where a.id = p_id and lvng_private.reaches_agent(p_id, null) and lvng_private.may('agents', 'execute')
$$;

-- An agent is a member of its customer, so that it can be seated in a conversation and write there.
create or replace function lvng_private.sync_agent_principal() returns trigger
language plpgsql security definer set search_path = '' as $$
begin
  if tg_op = 'INSERT' then
    insert into lvng.users (customer_id, id, kind, display_name) values (new.customer_id, new.id, 'agent', new.name);
    insert into lvng.memberships (customer_id, user_id, kind, role) values (new.customer_id, new.id, 'agent', 'member');
  elsif tg_op = 'UPDATE' then
    update lvng.users u set display_name = new.name where u.customer_id = new.customer_id and u.id = new.id;
  else
    delete from lvng.memberships m where m.customer_id = old.customer_id and m.user_id = old.id and m.kind = 'agent';
  end if;
  return null;
end $$;

create or replace trigger sync_principal after insert or update of name or delete on lvng.agents
for each row execute function lvng_private.sync_agent_principal();

create or replace trigger touch before update on lvng.agents
for each row execute function lvng_private.touch();

create or replace trigger audit_insert after insert on lvng.agents
for each row execute function lvng_private.audit('agent.created', 'id', 'name', 'slug', 'tools', '~remote_url');

create or replace trigger audit_update after update on lvng.agents
for each row execute function lvng_private.audit(
  'agent.updated', 'id', 'name', 'slug', 'workspace_id', 'status', 'model', 'tools', 'knowledge_bases', 'mcp_servers',
  'can_spawn', 'confirm_before', 'memory', '~system_prompt', '~guardrails', '~remote_url', '~remote_headers'
);

create or replace trigger audit_delete after delete on lvng.agents
for each row execute function lvng_private.audit('agent.deleted', 'id', 'name', 'slug');

grant execute on function
  lvng_private.require_may_change_remote, lvng_private.store_agent_credentials, lvng_private.credentials_of_agent
to lvng_request;
