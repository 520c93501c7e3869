-- A retry by hand is no step of the retry schedule, whose last step can disable the webhook.
alter table lvng.webhook_deliveries
  add column manual_attempts integer not null default 0,
  -- True when someone asked for the next attempt.
  add column is_manual boolean not null default false;
