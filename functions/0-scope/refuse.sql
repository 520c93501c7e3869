-- Ends the request with that HTTP status. The caller reads the message, so it holds no SQL.
create or replace function lvng_private.refuse(status integer, message text, field text default '')
returns void
language plpgsql set search_path = '' as $$
begin
  raise exception using errcode = 'LV' || status, message = message, column = field;
end $$;

grant execute on function lvng_private.refuse to lvng_request;
