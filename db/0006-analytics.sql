-- Anyone may post these, so they belong to no tenant and only the operator reads them.
create table lvng_private.analytics_events (
  id bigint generated always as identity primary key,
  payload jsonb not null constraint analytics_events_body_check check (octet_length(payload::text) <= 16384),
  received_at timestamptz not null default now()
);
comment on constraint analytics_events_body_check on lvng_private.analytics_events is
  'must hold events of at most 16 KB each';
