-- The row outlives the customer, so that no token's claim makes it again. By then only a hash names it.
create table lvng_private.erasures (
  id_hash bytea primary key,
  -- The customer's id, until its last row is gone.
  pending_id uuid unique,
  job_id bigint,
  requested_at timestamptz not null default now()
);

-- The two tables that can be large and had no index to find one customer's rows by.
create index on lvng_private.platform_messages (customer_id);
create index on lvng_private.platform_outbox (customer_id);
