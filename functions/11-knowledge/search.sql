-- `@@` is not leakproof, so under a policy it could not use its index. These definer functions can.
-- They give ids and numbers only, and the text is then read under the policies.

-- The first passages of each base by their random ids, in proportion to its size.
create or replace function lvng_private.sample_passages(p_base_ids uuid[], p_size integer)
returns table (knowledge_base_id uuid, id uuid, terms tsvector)
language plpgsql stable set search_path = '' set enable_seqscan = off set enable_bitmapscan = off as $$
begin
  return query
    select p.* from (
      select b.*, ceil(p_size::numeric * b.passage_count / sum(b.passage_count) over ()) as size
      from lvng_private.visible_bases(p_base_ids) b where b.passage_count > 0
    ) b, lateral (
      select p.knowledge_base_id, p.id, p.terms from lvng.knowledge_passages p
      where p.customer_id = b.customer_id and p.knowledge_base_id = b.id order by p.id limit b.size
    ) p;
end $$;

-- A query's lexemes in each language of the bases, and the share of a sample of 500 passages that has each.
create or replace function lvng_private.lexeme_shares(p_base_ids uuid[], p_words text[])
returns table (lexeme text, share float8)
language plpgsql stable security definer set search_path = '' as $$
declare
  v_lexemes text[];
begin
  select array_agg(distinct stem) into v_lexemes
  from (select distinct unnest(b.languages) from lvng_private.visible_bases(p_base_ids) b) languages (language),
    unnest(p_words) word, unnest(tsvector_to_array(to_tsvector(('pg_catalog.' || language)::regconfig, word))) stem
  -- English turns up in texts of every language, where its stop words would count as rare ones.
  where ts_lexize('pg_catalog.english_stem', word) <> '{}';

  return query
    with sample as materialized (
      select tsvector_to_array(ts_filter(setweight(p.terms, 'A', v_lexemes), '{a}')) as lexemes
      from lvng_private.sample_passages(p_base_ids, 500) p
    )
    select l, coalesce(seen.count, 0) / (select greatest(count(*), 1)::float8 from sample)
    from unnest(v_lexemes) l
    left join (select f, count(*) from (select unnest(s.lexemes) from sample s) found (f) group by f) seen on seen.f = l;
end $$;

-- Ranks, by BM25, the passages that each probe finds up to its limit; a null one takes a sample.
-- A score is a share of the most that one could get.
--
-- Bases that fit in a probe's limit are read whole: the index holds every customer's words, and
-- passing over theirs takes longer the more customers there are.
create or replace function lvng_private.rank_passages(
  p_base_ids uuid[], p_lexemes text[], p_shares float8[], p_probes tsquery[], p_probe_limits integer[], p_limit integer
) returns table (knowledge_base_id uuid, id uuid, score float8)
language plpgsql stable security definer set search_path = '' set enable_seqscan = off as $$
declare
  v_bases tsquery;
  v_total float8;
begin
  select string_agg(quote_literal(lvng_private.base_lexeme(b.id)), '|')::tsquery, sum(b.passage_count) into v_bases, v_total
  from lvng_private.visible_bases(p_base_ids) b;

  return query
    with candidates as materialized (
      select distinct on (p.id) p.knowledge_base_id, p.id, length(p.terms) as length,
        ts_filter(setweight(p.terms, 'A', p_lexemes), '{a}') as terms
      from unnest(p_probes, p_probe_limits) probes (probe, size), lateral (
        (
          select p.knowledge_base_id, p.id, p.terms from lvng.knowledge_passages p
          where probes.probe is not null and v_total > probes.size and p.terms @@ (probes.probe && v_bases) limit probes.size
        )
        union all
        select * from lvng_private.sample_passages(p_base_ids, probes.size) p
        where (probes.probe is null or v_total <= probes.size) and coalesce(p.terms @@ probes.probe, true)
      ) p
    ), hits as materialized (
      -- In a select list, `unnest` stores nothing. With floats, the score needs no `numeric`.
      select c.knowledge_base_id, c.id, c.length::float8, (c.term).lexeme, cardinality((c.term).positions)::float8 as count
      from (select a.*, unnest(a.terms) as term from candidates a) c
    ), weights as materialized (
      select l.lexeme, ln(1 + (v_total - frequency + 0.5) / (frequency + 0.5)) as weight
      from (select h.lexeme, count(*) from hits h group by h.lexeme) seen (lexeme, count)
      join unnest(p_lexemes, p_shares) l (lexeme, share) on l.lexeme = seen.lexeme,
        greatest(seen.count, l.share * v_total) frequency
    )
    select h.knowledge_base_id, h.id,
      sum(w.weight * h.count / (h.count + 0.3 + 0.9 * h.length / (select avg(c.length)::float8 from candidates c)))
        / (select sum(a.weight) from weights a)
    from hits h join weights w on w.lexeme = h.lexeme
    group by h.id, h.knowledge_base_id order by 3 desc, h.id limit p_limit;
end $$;

grant execute on function lvng_private.lexeme_shares, lvng_private.rank_passages to lvng_request;
