create or replace function lvng_private.sweep_action_runs() returns void
language plpgsql set search_path = '' as $$
begin
  delete from lvng.action_runs where created_at < now() - interval '90 days';
  delete from lvng.approvals where run_id is null and created_at < now() - interval '90 days';
end $$;
