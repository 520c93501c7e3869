-- No policy and no grant: requests reach this table only through definer functions.
alter table lvng_private.app_declarations enable row level security, force row level security;
