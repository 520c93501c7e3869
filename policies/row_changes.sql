-- No policy and no grant: requests reach this table only through definer functions.
alter table lvng_private.row_changes enable row level security, force row level security;
