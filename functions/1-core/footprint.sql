-- About what this JSON takes in the server's memory once it is parsed. The twin of footprintOf in server/core/json.ts.
create or replace function lvng_private.footprint(p_json text) returns bigint
language plpgsql immutable strict parallel safe set search_path = '' as $$
begin
  return octet_length(p_json)
    + 64::bigint * (octet_length(p_json) - octet_length(replace(replace(p_json, '{', ''), '[', '')));
end $$;

grant execute on function lvng_private.footprint to lvng_request;
