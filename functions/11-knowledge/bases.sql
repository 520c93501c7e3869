create or replace function lvng_private.default_base_name(p_workspace_id uuid) returns text
language sql stable set search_path = '' as $$
  select case when w.is_default then 'Default' else format('Default (%s)', w.slug) end
  from lvng.workspaces w where w.id = p_workspace_id and w.customer_id = lvng_private.customer_id()
$$;

-- A base that is made under that name, as by an imported configuration, is the workspace's default.
create or replace function lvng_private.admit_knowledge_base() returns trigger
language plpgsql security definer set search_path = '' as $$
begin
  new.is_default := new.is_default or (
    lower(new.name) is not distinct from lower(lvng_private.default_base_name(new.workspace_id))
    and not exists (
      select from lvng.knowledge_bases b
      where b.customer_id = new.customer_id and b.workspace_id = new.workspace_id and b.is_default
    )
  );
  return new;
end $$;

create or replace trigger admit before insert on lvng.knowledge_bases
for each row execute function lvng_private.admit_up_to('200', 'knowledge bases');

create or replace trigger choose_default before insert on lvng.knowledge_bases
for each row execute function lvng_private.admit_knowledge_base();

create or replace function lvng_private.leave_default_behind() returns trigger
language plpgsql set search_path = '' as $$
begin
  new.is_default := false;
  return new;
end $$;

create or replace trigger leave_default before update on lvng.knowledge_bases
for each row when (new.workspace_id <> old.workspace_id) execute function lvng_private.leave_default_behind();

create or replace trigger touch before update on lvng.knowledge_bases
for each row execute function lvng_private.touch();

create or replace trigger audit_insert after insert on lvng.knowledge_bases
for each row execute function lvng_private.audit('knowledge_base.created', 'id', 'name', 'workspace_id');

create or replace trigger audit_update after update of name, workspace_id on lvng.knowledge_bases
for each row execute function lvng_private.audit('knowledge_base.updated', 'id', 'name', 'workspace_id');

create or replace trigger audit_delete after delete on lvng.knowledge_bases
for each row execute function lvng_private.audit('knowledge_base.deleted', 'id', 'name', 'file_count');

-- The workspace's default base, which is made on first use.
create or replace function lvng_private.default_base_id(p_workspace_id uuid) returns uuid
language plpgsql security definer set search_path = '' as $$
declare
  v_name text := lvng_private.default_base_name(p_workspace_id);
  v_id uuid;
begin
  if not (lvng_private.is_knowledge_workspace(p_workspace_id) and lvng_private.may('knowledge', 'write')) then
    perform lvng_private.refuse(404, 'Workspace not found', 'workspace_id');
  end if;
  -- The lock that admit_up_to takes: racing uploads would each make one.
  perform pg_advisory_xact_lock(hashtextextended('knowledge_bases' || lvng_private.customer_id(), 0));
  select b.id into v_id from lvng.knowledge_bases b
  where b.customer_id = lvng_private.customer_id() and b.workspace_id = p_workspace_id and b.is_default;
  if found then
    return v_id;
  end if;

  if exists (select from lvng.knowledge_bases b where b.customer_id = lvng_private.customer_id() and lower(b.name) = lower(v_name)) then
    v_name := v_name || ' ' || left(gen_random_uuid()::text, 8);
  end if;
  insert into lvng.knowledge_bases (workspace_id, name, is_default) values (p_workspace_id, v_name, true) returning id into v_id;
  return v_id;
end $$;

grant execute on function lvng_private.default_base_id to lvng_request;
