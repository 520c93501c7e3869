create or replace function lvng_private.runs_this_month() returns bigint
language plpgsql set search_path = '' as $$
begin
  return (
    select coalesce(sum(n.runs), 0) from lvng_private.run_counts n
    where n.customer_id = lvng_private.customer_id() and n.month = date_trunc('month', now(), 'UTC')::date
  );
end $$;

-- Counts one run, and gives {quota, used, resets_at}, which are also the detail of a refusal.
--
-- It is exact under a race. The count is 16 rows, each locked until the commit, so that a customer's
-- starts need not wait for each other. One that holds a single row cannot see the 15 others that may
-- be under way, so near the quota, and in a transaction that may start several runs, it takes them all.
create or replace function lvng_private.count_run(p_scale numeric, p_is_only_run boolean) returns json
language plpgsql set search_path = '' as $$
declare
  v_month timestamptz := date_trunc('month', now(), 'UTC');
  v_quota bigint := (
    select round(p.runs_per_month * p_scale) from lvng.customers c join lvng_private.plans p on p.name = c.plan
    where c.id = lvng_private.customer_id()
  );
  v_used bigint;
  v_standing json;
begin
  if p_is_only_run and (v_quota is null or v_quota - lvng_private.runs_this_month() > 100) then
    insert into lvng_private.run_counts as n (customer_id, month, part, runs)
    values (lvng_private.customer_id(), v_month::date, pg_backend_pid() % 16, 1)
    on conflict (customer_id, month, part) do update set runs = n.runs + 1;
    v_used := lvng_private.runs_this_month();
  end if;
  if v_used is null or v_quota - v_used < 15 then
    insert into lvng_private.run_counts as n (customer_id, month, part, runs)
    select lvng_private.customer_id(), v_month::date, each_part, (each_part = 0 and v_used is null)::integer
    from generate_series(0, 15) each_part
    on conflict (customer_id, month, part) do update set runs = n.runs + excluded.runs where excluded.runs > 0;
    v_used := lvng_private.runs_this_month();
  end if;

  v_standing := json_build_object('quota', v_quota, 'used', v_used, 'resets_at', lvng_private.iso_time(v_month + interval '1 month'));
  if v_used > v_quota then
    raise exception 'The plan''s % runs a month are used up', v_quota using errcode = 'LVQUO', detail = v_standing;
  end if;
  return v_standing;
end $$;
