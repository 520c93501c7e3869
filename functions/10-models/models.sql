create or replace trigger admit before insert on lvng.models
for each row execute function lvng_private.admit_up_to('100', 'models');

create or replace trigger touch before update on lvng.models
for each row execute function lvng_private.touch();

create or replace function lvng_private.replace_default_model() returns trigger
language plpgsql set search_path = '' as $$
begin
  -- The lock that admit_up_to takes: two new defaults would not see each other.
  perform pg_advisory_xact_lock(hashtextextended(tg_table_name || new.customer_id, 0));
  update lvng.models m set is_default = false
  where m.customer_id = new.customer_id and m.kind = new.kind and m.is_default and m.id <> new.id;
  return new;
end $$;

create or replace trigger replace_default before insert or update on lvng.models
for each row when (new.is_default) execute function lvng_private.replace_default_model();

create or replace trigger audit_insert after insert on lvng.models
for each row execute function lvng_private.audit('model.created', 'id', 'name', 'provider', 'model', 'kind', 'base_url', 'is_default');

create or replace trigger audit_update after update on lvng.models
for each row execute function lvng_private.audit(
  'model.updated', 'id', 'name', 'provider', 'model', 'kind', 'base_url', 'api_version', 'context_size', 'has_api_key', 'is_default'
);

create or replace trigger audit_key after update on lvng_private.model_keys
for each row when (lvng_private.user_id() is not null) execute function lvng_private.audit('model.updated', 'id', '~api_key');

create or replace trigger audit_delete after delete on lvng.models
for each row execute function lvng_private.audit('model.deleted', 'id', 'name', 'provider', 'model');

-- Null removes the key.
create or replace function lvng_private.store_model_key(p_id uuid, p_api_key bytea) returns void
language sql security definer set search_path = '' as $$
  delete from lvng_private.model_keys k
  where p_api_key is null and k.id = p_id and k.customer_id = lvng_private.customer_id() and lvng_private.may_administer();

  insert into lvng_private.model_keys (id, customer_id, api_key)
  select m.id, m.customer_id, p_api_key from lvng.models m
  where p_api_key is not null and m.id = p_id and m.customer_id = lvng_private.customer_id() and lvng_private.may_administer()
  on conflict (id) do update set api_key = excluded.api_key
$$;

-- The one that is named, else the default, else the oldest. Using a model takes no scope on models,
-- and is open to a confined key: the scope of the work that uses it was checked.
create or replace function lvng_private.model_for_use(p_kind text, p_name text, p_provider text)
returns table (
  id uuid, customer_id uuid, name text, provider text, model text, kind text, base_url text, api_version text,
  context_size integer, sealed_key bytea, is_named boolean, space text
)
language plpgsql stable security definer set search_path = '' as $$
begin
  return query
    select m.id, m.customer_id, m.name, m.provider, m.model, m.kind, m.base_url, m.api_version, m.context_size,
      k.api_key::bytea, coalesce(lower(p_name) in (lower(m.name), m.id::text), false) as is_named,
      -- With these providers, a model's name means something only at its address.
      m.provider || ' ' || m.model || case when m.provider in ('azure_openai', 'openai_compatible')
        then ' ' || left(encode(sha256(convert_to(m.base_url, 'UTF8')), 'hex'), 8) else '' end
    from lvng.models m left join lvng_private.model_keys k on k.id = m.id
    where m.customer_id = lvng_private.customer_id()
      and m.kind = coalesce(p_kind, m.kind) and m.provider = coalesce(p_provider, m.provider)
    order by 11 desc, m.is_default desc, m.created_at, m.id limit 1;
end $$;

create or replace function lvng_private.chat_model_names() returns setof text
language sql stable security definer set search_path = '' as $$
  select unnest(array[lower(m.name), m.id::text]) from lvng.models m
  where m.customer_id = lvng_private.customer_id() and m.kind = 'chat'
$$;

grant execute on function lvng_private.store_model_key, lvng_private.model_for_use, lvng_private.chat_model_names
to lvng_request;
