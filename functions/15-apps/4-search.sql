-- Under row-level security Postgres uses an index only for leakproof operators, which those of text
-- search, enums and numerics are not. So definer functions look up the ids in the caller's customer,
-- and the caller's own query then reads those rows under the policies. Past 2,000 matches they give
-- null, because a page is then soon found without an index.

-- Lower case, with no accents. The letters are those that `lower` leaves alone in the C locale.
create or replace function lvng_private.words_of(content text) returns text[]
language sql immutable parallel safe
return regexp_split_to_array(
  case when octet_length(content) = length(content) then lower(left(content, 100000) collate "C") else translate(
    lower(regexp_replace(left(normalize(left(content, 100000), nfkd), 100000), '[\u0300-\u036f]', '', 'g') collate "C"),
    'ΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΣΤΥΦΧΨΩςАБВГДЕЖЗИКЛМНОПРСТУФХЦЧШЩЪЫЬЭЮЯІЄÆØŁĐÞŒ',
    'αβγδεζηθικλμνξοπρστυφχψωσабвгдежзиклмнопрстуфхцчшщъыьэюяієæøłđþœ'
  ) end,
  '[\u0001-\u002f\u003a-\u0040\u005b-\u0060\u007b-\u00bf\u2000-\u206f\u3000-\u303f]+'
);

-- Each word begins with a part of the customer's id, so a search reads no other customer's part of the index.
-- Apps' indexes hold what this gives, so it can change only together with a rebuild of them.
create or replace function lvng_private.search_words(customer_id uuid, content text) returns tsvector
language sql immutable parallel safe
return array_to_tsvector(array(
  select right(customer_id::text, 6) || left(word, 100) from unnest(lvng_private.words_of(content)) word where word <> ''
));

-- A row matches when each word of the query begins one of its words. Null when the query has no word.
create or replace function lvng_private.search_query(content text) returns tsquery
language sql stable parallel safe
return (
  select string_agg(quote_literal(word) || ':*', ' & ')::tsquery
  from unnest(tsvector_to_array(lvng_private.search_words(lvng_private.customer_id(), content))) word
);

create or replace function lvng_private.search_text(p_settings jsonb) returns text
language sql immutable set search_path = '' as $$
  select string_agg(format('coalesce(%I::text, '''')', name), ' || '' '' || ') from jsonb_array_elements_text(p_settings -> 'search') name
$$;

create or replace function lvng_private.search_expression(p_settings jsonb) returns text
language sql immutable parallel safe
return 'lvng_private.search_words(customer_id, ' || lvng_private.search_text(p_settings) || ')';

-- The index lists every match before it gives the first, which for a common word takes as long as the
-- table is large. Ids are random, so a customer's first 100 are a sample that tells such a word.
create or replace function lvng_private.is_common(p_table lvng_private.app_tables, p_query text) returns boolean
language plpgsql stable set search_path = '' as $$
declare
  v_hits integer;
  v_is_large boolean;
begin
  execute format(
    -- The first test is a cheap one that spares most rows the second.
    'select count(*) from (select * from %s where customer_id = $1 order by id limit 100) sample
    where case when strpos(lower(%s collate "C"), $2) > 0 then %s @@ $3 end',
    p_table.relation, lvng_private.search_text(p_table.settings), lvng_private.search_expression(p_table.settings)
  ) into v_hits using lvng_private.customer_id(), (array_remove(lvng_private.words_of(p_query), ''))[1], lvng_private.search_query(p_query);
  if v_hits < 8 then
    return false;
  end if;
  -- With this many rows, the sample promises 4,000 matches.
  execute format('select exists (select from %s where customer_id = $1 order by id offset $2)', p_table.relation)
  into v_is_large using lvng_private.customer_id(), 400000 / v_hits;
  return v_is_large;
end $$;

create or replace function lvng_private.ids_matching(p_table regclass, p_query text) returns uuid[]
language plpgsql stable security definer set search_path = '' set enable_seqscan = off as $$
declare
  v_table lvng_private.app_tables := (select t from lvng_private.app_tables t where t.relation = p_table);
  v_ids uuid[];
begin
  if lvng_private.is_common(v_table, p_query) then
    return null;
  end if;
  execute format(
    -- Compared as text, the customer cannot lead the planner to an index that would read all of its rows.
    'select array(select id from %s where %s @@ $1 and customer_id::text = $2 limit 2001)', p_table,
    lvng_private.search_expression(v_table.settings)
  ) into v_ids using lvng_private.search_query(p_query), lvng_private.customer_id()::text;
  return case when cardinality(v_ids) <= 2000 then v_ids end;
end $$;

create or replace function lvng_private.ids_with(p_table regclass, p_column name, p_values text[]) returns uuid[]
language plpgsql stable security definer set search_path = '' as $$
declare
  v_ids uuid[];
begin
  execute format('select array(select id from %1$s where customer_id = $1 and %2$I::%3$s = any ($2::%3$s[]) limit 2001)', p_table, p_column, (
    select coalesce(nullif(y.typbasetype, 0), y.oid)::regtype
    from pg_attribute a join lvng_private.app_tables t on t.relation = a.attrelid join pg_type y on y.oid = a.atttypid
    where a.attrelid = p_table and a.attname = p_column
  )) into v_ids using lvng_private.customer_id(), p_values;
  return case when cardinality(v_ids) <= 2000 then v_ids end;
end $$;

grant execute on function
  lvng_private.words_of, lvng_private.search_words, lvng_private.search_query, lvng_private.ids_matching, lvng_private.ids_with
to lvng_request;
