-- True for the first server that asks about this moment. The others wait for its transaction.
create or replace function lvng_private.claim_chore(p_name text, p_due_at timestamptz) returns boolean
language plpgsql set search_path = '' as $$
begin
  insert into lvng_private.chores as c (name, due_at) values (p_name, p_due_at)
  on conflict (name) do update set due_at = excluded.due_at where c.due_at < excluded.due_at;
  return found;
end $$;

-- Housekeeping is every function named `sweep_*`. Each deletes what has outlived its stated time, or
-- rescues work that has stalled, and stands in the folder of its feature.
create or replace function lvng_private.sweeps() returns setof regproc
language sql stable set search_path = '' as $$
  select p.oid from pg_catalog.pg_proc p
  where p.pronamespace = 'lvng_private'::regnamespace and starts_with(p.proname, 'sweep_') order by p.proname
$$;

-- All of them in one transaction, for an operator who does not want to wait for the hour.
create or replace function lvng_private.sweep() returns void
language plpgsql set search_path = '' as $$
declare
  v_sweep regproc;
begin
  for v_sweep in select lvng_private.sweeps() loop
    begin
      execute format('select %s()', v_sweep);
    exception when others then
      raise warning '% failed: %', v_sweep, sqlerrm;
    end;
  end loop;
end $$;

create or replace function lvng_private.sweep_idempotent_answers() returns void
language plpgsql set search_path = '' as $$
begin
  delete from lvng_private.idempotent_answers where created_at < now() - interval '24 hours';
end $$;

create or replace function lvng_private.sweep_analytics() returns void
language plpgsql set search_path = '' as $$
begin
  delete from lvng_private.analytics_events where received_at < now() - interval '30 days';
end $$;

create or replace function lvng_private.sweep_events() returns void
language plpgsql set search_path = '' as $$
begin
  delete from lvng.events where created_at < now() - interval '7 days';
end $$;

create or replace function lvng_private.sweep_audit_log() returns void
language plpgsql set search_path = '' as $$
begin
  delete from lvng.audit_entries where created_at < now() - interval '90 days';
end $$;
