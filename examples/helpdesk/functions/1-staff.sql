-- A company's admins answer tickets, and its other members write them.
create function app_private.is_staff() returns boolean
language sql stable return lvng_api.is_admin();
