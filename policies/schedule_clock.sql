-- No policy and no grant: requests reach this table only through definer functions.
alter table lvng_private.schedule_clock enable row level security, force row level security;
