-- Ends the request with that HTTP status. The caller reads the message, so it holds no SQL.
create or replace function lvng_private.refuse(status integer, message text, field text default '')
returns void
language plpgsql set search_path = '' as $$
begin
  raise exception using errcode = 'LV' || status, message = message, column = field;
end $$;

grant execute on function lvng_private.refuse to lvng_request;

-- For a scope whose need only the data shows.
create or replace function lvng_private.refuse_scope(scope text, reason text) returns void
language plpgsql set search_path = '' as $$
begin
  raise exception 'This key lacks the scope %: %', scope, reason using errcode = 'LVSCO';
end $$;

grant execute on function lvng_private.refuse_scope to lvng_request;
