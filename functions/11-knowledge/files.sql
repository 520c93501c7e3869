create or replace trigger touch before update on lvng.knowledge_files
for each row execute function lvng_private.touch();

create or replace function lvng_private.count_knowledge() returns trigger
language plpgsql security definer set search_path = '' as $$
begin
  update lvng.knowledge_bases b set
    file_count = b.file_count + (new.id is not null)::integer - (old.id is not null)::integer,
    passage_count = b.passage_count + coalesce(new.passage_count, 0) - coalesce(old.passage_count, 0),
    languages = case when new.language <> all (b.languages) then array_remove(b.languages || new.language, null) else b.languages end
  where b.id = coalesce(new.knowledge_base_id, old.knowledge_base_id);
  return null;
end $$;

create or replace trigger count after insert or update of passage_count or delete on lvng.knowledge_files
for each row execute function lvng_private.count_knowledge();

-- Only two of a customer's files have a job at a time, so that a thousand uploads hold up nobody else's work.
create or replace function lvng_private.dispatch_indexing(p_customer_id uuid) returns void
language plpgsql set search_path = '' as $$
declare
  v_file lvng.knowledge_files;
begin
  perform pg_advisory_xact_lock(hashtextextended('lvng.indexing' || p_customer_id, 0));
  for v_file in
    select * from lvng.knowledge_files f
    where f.customer_id = p_customer_id and f.status = 'indexing' and not f.has_job order by f.created_at
    limit greatest(2 - (
      select count(*) from lvng.knowledge_files f where f.customer_id = p_customer_id and f.status = 'indexing' and f.has_job
    ), 0)
  loop
    update lvng.knowledge_files f set has_job = true where f.id = v_file.id;
    perform lvng_private.enqueue('knowledge.index', jsonb_build_object('file_id', v_file.id), p_customer_id, v_file.created_by);
  end loop;
end $$;

create or replace function lvng_private.free_indexing_place() returns trigger
language plpgsql security definer set search_path = '' as $$
begin
  if exists (select from lvng.customers c where c.id = old.customer_id) then
    perform lvng_private.dispatch_indexing(old.customer_id);
  end if;
  return null;
end $$;

-- At the commit, when all that a cascade deletes is gone.
drop trigger if exists dispatch on lvng.knowledge_files;
create constraint trigger dispatch after update of status or delete on lvng.knowledge_files initially deferred
for each row when (old.status = 'indexing' and old.has_job) execute function lvng_private.free_indexing_place();

create or replace function lvng_private.store_upload_part(p_file_id uuid, p_part integer, p_bytes bytea) returns void
language sql security definer set search_path = '' as $$
  insert into lvng_private.knowledge_uploads (customer_id, file_id, part, bytes)
  select f.customer_id, f.id, p_part, p_bytes from lvng_private.lock_knowledge_file(p_file_id) f
$$;

create or replace function lvng_private.queue_indexing(p_file_id uuid) returns void
language plpgsql security definer set search_path = '' as $$
declare
  v_file lvng.knowledge_files := lvng_private.lock_knowledge_file(p_file_id);
begin
  if (select count(*) > 1000 or sum(f.size_bytes) > 2 ^ 30 from lvng.knowledge_files f
      where f.customer_id = v_file.customer_id and f.status = 'indexing') then
    perform lvng_private.refuse(409, 'At most 1,000 files or 1 GB can wait to be indexed: send this one later');
  end if;
  perform lvng_private.dispatch_indexing(v_file.customer_id);
end $$;

create or replace function lvng_private.upload_part(p_file_id uuid, p_part integer) returns bytea
language sql security definer set search_path = '' as $$
  select u.bytes from lvng_private.lock_knowledge_file(p_file_id) f
  join lvng_private.knowledge_uploads u on u.customer_id = f.customer_id and u.file_id = f.id and u.part = p_part
$$;

-- No row when the file has been read already. An attempt goes on after the passages that are stored.
create or replace function lvng_private.begin_reading(p_file_id uuid)
returns table (name text, format text, attempts integer, passage_count integer)
language plpgsql security definer set search_path = '' as $$
begin
  perform lvng_private.lock_knowledge_file(p_file_id);
  return query
    update lvng.knowledge_files f set attempts = f.attempts + 1
    where f.id = p_file_id
      and exists (select from lvng_private.knowledge_uploads u where u.customer_id = f.customer_id and u.file_id = f.id)
    returning f.name, f.format, f.attempts, f.passage_count;
end $$;

create or replace function lvng_private.end_reading(p_file_id uuid) returns void
language sql security definer set search_path = '' as $$
  delete from lvng_private.knowledge_uploads u using lvng_private.lock_knowledge_file(p_file_id) f
  where u.customer_id = f.customer_id and u.file_id = f.id
$$;

create or replace function lvng_private.complete_indexing(p_file_id uuid) returns void
language plpgsql security definer set search_path = '' as $$
declare
  v_file lvng.knowledge_files := lvng_private.lock_knowledge_file(p_file_id);
begin
  update lvng.knowledge_files f set status = 'ready' where f.id = p_file_id and f.status = 'indexing';
  if not found then
    return;
  end if;
  perform lvng_private.log_event(
    b.customer_id, b.workspace_id, 'knowledge', 'knowledge.indexed',
    jsonb_build_object(
      'id', v_file.id, 'knowledge_base_id', b.id, 'workspace_id', b.workspace_id, 'name', v_file.name,
      'status', 'ready', 'passage_count', v_file.passage_count
    )
  ) from lvng.knowledge_bases b where b.id = v_file.knowledge_base_id;
  -- Whatever its embedding model has left undone, or a model that was added meanwhile.
  if exists (
    select from lvng_private.model_for_use('embedding', null, null) m
    where v_file.embedded_with is distinct from m.space
  ) then
    perform lvng_private.enqueue(
      'knowledge.embed', jsonb_build_object('file_id', p_file_id), v_file.customer_id, lvng_private.user_id(),
      p_run_at => now() + interval '15 seconds'
    );
  end if;
end $$;

-- Only for the job that has this file. It may have lost its actor.
create or replace function lvng_private.fail_indexing(p_file_id uuid, p_error text) returns void
language plpgsql security definer set search_path = '' as $$
declare
  v_file lvng.knowledge_files;
begin
  update lvng.knowledge_files f set status = 'failed', error = p_error, passage_count = 0
  where f.id = coalesce((lvng_private.abandoned_job() #>> '{input,file_id}')::uuid, p_file_id)
    and f.customer_id = coalesce((lvng_private.abandoned_job() #>> '{actor,customer_id}')::uuid, lvng_private.customer_id())
    and f.status = 'indexing' and lvng_private.job_id() is not null
  returning * into v_file;
  delete from lvng_private.knowledge_uploads u where u.customer_id = v_file.customer_id and u.file_id = v_file.id;
  delete from lvng.knowledge_passages p where p.customer_id = v_file.customer_id and p.file_id = v_file.id;
end $$;

grant execute on function
  lvng_private.store_upload_part, lvng_private.queue_indexing, lvng_private.upload_part, lvng_private.begin_reading,
  lvng_private.end_reading, lvng_private.complete_indexing, lvng_private.fail_indexing
to lvng_request;
