-- True for the first server that asks about this moment. The others wait for its transaction.
create or replace function lvng_private.claim_chore(p_name text, p_due_at timestamptz) returns boolean
language plpgsql set search_path = '' as $$
begin
  insert into lvng_private.chores as c (name, due_at) values (p_name, p_due_at)
  on conflict (name) do update set due_at = excluded.due_at where c.due_at < excluded.due_at;
  return found;
end $$;

-- Deletes what has outlived its stated time.
create or replace function lvng_private.sweep() returns void
language plpgsql set search_path = '' as $$
begin
  delete from lvng_private.idempotent_answers where created_at < now() - interval '24 hours';
  delete from lvng_private.analytics_events where received_at < now() - interval '30 days';
  delete from lvng.events where created_at < now() - interval '7 days';
  delete from lvng.webhook_deliveries where created_at < now() - interval '30 days';
  delete from lvng_private.platform_outbox where created_at < now() - interval '7 days';
  delete from lvng.invitations where coalesce(accepted_at, expires_at) < now() - interval '30 days';
  delete from lvng.action_runs where created_at < now() - interval '90 days';
  delete from lvng.audit_entries where created_at < now() - interval '90 days';
  -- A key's newest row stays, because it holds the last use.
  delete from lvng.api_key_usage u
  where u.hour < now() - interval '366 days'
    and exists (select from lvng.api_key_usage newer where newer.api_key_id = u.api_key_id and newer.hour > u.hour);
  -- An expired service key leaves its conversations, so that someone else becomes their admin.
  delete from lvng.memberships m using lvng.api_keys k
  where m.kind = 'service' and k.id = m.user_id and k.expires_at < now();
  delete from lvng_private.api_key_secrets where valid_until < now();
  update lvng_private.webhook_secrets set previous_secret = null, previous_valid_until = null
  where previous_valid_until < now();
  delete from lvng.token_usage where day < now() - interval '13 months';
  delete from lvng_private.token_totals where day < now() - interval '2 days';
  delete from lvng_private.run_counts where month < now() - interval '13 months';
  delete from lvng.approvals where run_id is null and created_at < now() - interval '90 days';
  perform lvng_private.queue_erasures();
  perform lvng_private.release_runs_of_dead_jobs();
  delete from graphile_worker._private_jobs
  where attempts >= max_attempts and locked_at is null and updated_at < now() - interval '30 days';
end $$;
