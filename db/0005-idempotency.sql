create table lvng_private.idempotent_answers (
  -- Of the credential, the customer and the Idempotency-Key together.
  key_hash bytea primary key,
  customer_id uuid not null references lvng.customers on delete cascade,
  request_hash bytea not null,
  status smallint not null,
  -- Text, so that a replay is the same bytes.
  body text not null,
  created_at timestamptz not null default now()
);
create index on lvng_private.idempotent_answers (customer_id);
create index on lvng_private.idempotent_answers (created_at);
