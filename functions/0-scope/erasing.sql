-- From the moment that an owner asks, and for good.
create or replace function lvng_private.is_erased(p_customer_id uuid) returns boolean
language sql stable parallel safe
return exists (select from lvng_private.erasures e where e.id_hash = sha256(uuid_send(p_customer_id)));

-- True in a transaction that deletes an erased customer's rows, where no trigger should log, count or refuse.
create or replace function lvng_private.is_erasing() returns boolean
language sql stable parallel safe
return coalesce(current_setting('lvng.is_erasing', true) = 'true', false);

grant execute on function lvng_private.is_erasing to lvng_request;
