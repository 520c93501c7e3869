-- For the definer functions: those of these bases that the policies would show.
create or replace function lvng_private.visible_bases(p_ids uuid[]) returns setof lvng.knowledge_bases
language plpgsql stable set search_path = '' as $$
begin
  return query
    select * from lvng.knowledge_bases b
    where b.id = any (p_ids) and b.customer_id = lvng_private.customer_id()
      and lvng_private.is_in_reach(b.workspace_id, null) and lvng_private.may_see('knowledge');
end $$;

-- For the definer functions that fill a file: its locked row, or the answer that the policies would give.
create or replace function lvng_private.lock_knowledge_file(p_id uuid) returns lvng.knowledge_files
language plpgsql set search_path = '' as $$
declare
  v_file lvng.knowledge_files;
begin
  select * into v_file from lvng.knowledge_files f
  where f.id = p_id and f.customer_id = lvng_private.customer_id() and lvng_private.may('knowledge', 'write')
    and exists (select from lvng_private.visible_bases(array[f.knowledge_base_id]))
  for no key update;
  if not found then
    perform lvng_private.refuse(404, 'File not found');
  end if;
  return v_file;
end $$;

-- It needs no scope on workspaces.
create or replace function lvng_private.is_knowledge_workspace(p_id uuid) returns boolean
language sql stable security definer set search_path = '' as $$
  select lvng_private.may_see('knowledge') and lvng_private.is_in_reach(p_id, null)
    and exists (select from lvng.workspaces w where w.id = p_id and w.customer_id = lvng_private.customer_id())
$$;

grant execute on function lvng_private.is_knowledge_workspace to lvng_request;
