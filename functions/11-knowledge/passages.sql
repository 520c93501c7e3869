-- No word of a text looks like this.
create or replace function lvng_private.base_lexeme(p_base_id uuid) returns text
language sql immutable parallel safe
return '@' || replace(p_base_id::text, '-', '');

-- By its script, or else by whose stop words it has most. English, unless another is clearly ahead.
create or replace function lvng_private.language_of(p_words text) returns text
language sql stable set search_path = '' as $$
  select coalesce(
    (
      select language from (
        values ('russian', '[^а-я]+'), ('greek', '[^α-ω]+'), ('arabic', '[^\u0621-\u064a]+'), ('hindi', '[^\u0900-\u097f]+')
      ) scripts (language, others)
      where length(regexp_replace(p_words collate "C", others, '', 'g')) > length(p_words) / 3 limit 1
    ),
    (
      select language
      from unnest('{english,spanish,french,german,portuguese,italian,dutch,swedish,danish,norwegian,finnish,hungarian,turkish}'::text[])
        with ordinality languages (language, rank)
      order by case when language = 'english' then 1 else 0 end + (
        select count(*) from (select distinct string_to_table(p_words, ' ')) words (word)
        where word <> '' and ts_lexize(('pg_catalog.' || language || '_stem')::regdictionary, word) = '{}'
      ) desc, rank limit 1
    )
  )
$$;

-- Appends to a file. `p_words` has, for each passage, its words as the server has split and folded them.
create or replace function lvng_private.store_passages(p_file_id uuid, p_contents text[], p_words text[]) returns void
language plpgsql security definer set search_path = '' as $$
declare
  v_file lvng.knowledge_files := lvng_private.lock_knowledge_file(p_file_id);
  v_language text := coalesce(v_file.language, lvng_private.language_of(left(array_to_string(p_words[:20], ' '), 10000)));
  v_config regconfig := 'pg_catalog.' || v_language;
  v_base tsvector := array_to_tsvector(array[lvng_private.base_lexeme(v_file.knowledge_base_id)]);
begin
  if cardinality(p_contents) + (select sum(b.passage_count) from lvng.knowledge_bases b where b.customer_id = v_file.customer_id) > 500000 then
    perform lvng_private.refuse(413, 'A customer has at most 500,000 passages: delete some files first');
  end if;
  insert into lvng.knowledge_passages (customer_id, knowledge_base_id, file_id, number, terms, content)
  select v_file.customer_id, v_file.knowledge_base_id, p_file_id, v_file.passage_count + p.number,
    to_tsvector(v_config, p.words) || v_base, p.content
  from unnest(p_contents, p_words) with ordinality p (content, words, number);
  update lvng.knowledge_files f set passage_count = f.passage_count + cardinality(p_contents), language = v_language
  where f.id = p_file_id;
end $$;

create or replace function lvng_private.store_vectors(
  p_file_id uuid, p_space text, p_passage_ids uuid[], p_signs bit varying[], p_vectors bytea[]
) returns void
language sql security definer set search_path = '' as $$
  insert into lvng.knowledge_vectors (customer_id, knowledge_base_id, passage_id, space, signs, vector)
  select f.customer_id, f.knowledge_base_id, v.passage_id, p_space, v.signs, v.vector
  from lvng_private.lock_knowledge_file(p_file_id) f, unnest(p_passage_ids, p_signs, p_vectors) v (passage_id, signs, vector)
  on conflict (customer_id, knowledge_base_id, passage_id) do update
  set space = excluded.space, signs = excluded.signs, vector = excluded.vector
$$;

create or replace function lvng_private.end_embedding(p_file_id uuid, p_space text, p_error text) returns void
language plpgsql security definer set search_path = '' as $$
begin
  perform lvng_private.lock_knowledge_file(p_file_id);
  update lvng.knowledge_files f set embedded_with = p_space, embedding_error = p_error where f.id = p_file_id;
end $$;

-- Files catch up with an embedding model that is added, changed or given its key.
create or replace function lvng_private.queue_embedding() returns trigger
language plpgsql security definer set search_path = '' as $$
begin
  if 'embedding' in (old.kind, new.kind)
    and exists (select from lvng.knowledge_files f where f.customer_id = lvng_private.customer_id()) then
    perform lvng_private.enqueue('knowledge.embed', '{}', lvng_private.customer_id(), lvng_private.user_id());
  end if;
  return null;
end $$;

create or replace trigger queue_embedding after insert or update or delete on lvng.models
for each row execute function lvng_private.queue_embedding();

grant execute on function lvng_private.store_passages, lvng_private.store_vectors, lvng_private.end_embedding
to lvng_request;
