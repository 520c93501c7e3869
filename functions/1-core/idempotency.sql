-- The lock makes a racing twin wait until the first request has committed its answer, or failed.
create or replace function lvng_private.recall_answer(p_key_hash bytea)
returns table (request_hash bytea, status smallint, body text)
language plpgsql security definer set search_path = '' as $$
begin
  perform pg_advisory_xact_lock(hashtextextended(p_key_hash::text, 0));
  return query
    select a.request_hash, a.status, a.body
    from lvng_private.idempotent_answers a
    where a.key_hash = p_key_hash and a.created_at > now() - interval '24 hours'
      -- Status 0 is a claim by a request that is still at work, or whose server has died.
      and (a.status <> 0 or a.created_at > now() - interval '2 minutes')
      and lvng_private.user_id() is not null
      and a.customer_id = coalesce(lvng_private.customer_id(), a.customer_id);
end $$;

create or replace function lvng_private.remember_answer(
  p_key_hash bytea, p_request_hash bytea, p_status smallint, p_body text
) returns void
language sql security definer set search_path = '' as $$
  insert into lvng_private.idempotent_answers (key_hash, customer_id, request_hash, status, body)
  values (p_key_hash, lvng_private.customer_id(), p_request_hash, p_status, p_body)
  on conflict (key_hash) do update set
    customer_id = excluded.customer_id, request_hash = excluded.request_hash,
    status = excluded.status, body = excluded.body, created_at = excluded.created_at
$$;

create or replace function lvng_private.release_claim(p_key_hash bytea) returns void
language sql security definer set search_path = '' as $$
  delete from lvng_private.idempotent_answers a
  where a.key_hash = p_key_hash and a.customer_id = lvng_private.customer_id() and a.status = 0
$$;

grant execute on function lvng_private.recall_answer, lvng_private.remember_answer, lvng_private.release_claim
to lvng_request;
