create or replace function lvng_private.slugify(name text) returns text
language sql immutable parallel safe
return trim(both '-' from left(
  regexp_replace(
    regexp_replace(
      lower(translate(replace(normalize(name, nfkd), 'ß', 'ss'), 'øØłŁđĐı', 'oollddi') collate "C"),
      '[\u0300-\u036f]', '', 'g'
    ),
    '[^a-z0-9]+', '-', 'g'
  ),
  90
));

create or replace function lvng_private.fill_workspace_slug() returns trigger
language plpgsql set search_path = '' as $$
declare
  v_base text := coalesce(nullif(lvng_private.slugify(new.name), ''), 'workspace');
  v_attempt integer := 1;
begin
  -- Racing requests would otherwise pick the same free slug.
  perform pg_advisory_xact_lock(hashtextextended('lvng.workspace_slug' || new.customer_id, 0));
  new.slug := v_base;
  while exists (select from lvng.workspaces w where w.customer_id = new.customer_id and w.slug = new.slug) loop
    v_attempt := v_attempt + 1;
    new.slug := v_base || '-' || case when v_attempt < 100 then v_attempt::text else left(gen_random_uuid()::text, 8) end;
  end loop;
  return new;
end $$;

create or replace trigger fill_slug before insert on lvng.workspaces
for each row when (new.slug = '') execute function lvng_private.fill_workspace_slug();

create or replace function lvng_private.keep_default_workspace() returns trigger
language plpgsql set search_path = '' as $$
begin
  if exists (select from lvng.customers c where c.id = old.customer_id) then
    perform lvng_private.refuse(409, 'The default workspace cannot be deleted');
  end if;
  return old;
end $$;

create or replace trigger keep_default before delete on lvng.workspaces
for each row when (old.is_default and not lvng_private.is_erasing()) execute function lvng_private.keep_default_workspace();

create or replace trigger touch before update on lvng.workspaces
for each row execute function lvng_private.touch();

create or replace trigger audit_insert after insert on lvng.workspaces
for each row execute function lvng_private.audit('workspace.created', 'id', 'name', 'slug');

create or replace trigger audit_update after update on lvng.workspaces
for each row execute function
  lvng_private.audit('workspace.updated', 'id', 'name', 'slug', 'enabled', '~description', '~settings');

create or replace trigger audit_delete after delete on lvng.workspaces
for each row execute function lvng_private.audit('workspace.deleted', 'id', 'name', 'slug');

grant execute on function lvng_private.slugify to lvng_request;
