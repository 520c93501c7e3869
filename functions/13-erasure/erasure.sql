-- Gives a job to each erasure that has none that will run. The job acts as nobody.
create or replace function lvng_private.queue_erasures() returns void
language plpgsql set search_path = '' as $$
begin
  update lvng_private.erasures e
  set job_id = lvng_private.enqueue('customers.erase', jsonb_build_object('id_hash', encode(e.id_hash, 'hex')), null, null)
  where e.pending_id is not null and not lvng_private.is_job_alive(e.job_id);
end $$;

-- Ends all access, and leaves the rows to a job. Its cost grows with members and credentials alone.
create or replace function lvng_private.begin_erasure(p_customer_id uuid) returns void
language plpgsql security definer set search_path = '' as $$
begin
  if p_customer_id is distinct from lvng_private.customer_id() then
    perform lvng_private.refuse(404, 'Customer not found');
  elsif not lvng_private.is_session() or lvng_private.role() <> 'owner' then
    perform lvng_private.refuse(403, 'Only an owner may do this');
  end if;

  -- From here on `enter` and `enter_job` refuse its people and its jobs.
  insert into lvng_private.erasures (id_hash, pending_id) values (sha256(uuid_send(p_customer_id)), p_customer_id)
  on conflict do nothing;
  delete from lvng_private.api_key_secrets where customer_id = p_customer_id;
  delete from lvng_private.invitation_tokens where customer_id = p_customer_id;
  delete from lvng_private.trigger_tokens where customer_id = p_customer_id;
  delete from lvng_private.platform_credentials where customer_id = p_customer_id;
  perform pg_notify('lvng_access', m.user_id::text) from lvng.memberships m where m.customer_id = p_customer_id;

  -- Someone's name and address stay only while another customer has them as a member.
  delete from lvng_private.accounts a using lvng.users u
  where u.customer_id = p_customer_id and u.id = a.id
    and not exists (select from lvng.memberships m where m.user_id = a.id and not lvng_private.is_erased(m.customer_id));
  update lvng_private.accounts set default_customer_id = null where default_customer_id = p_customer_id;
  perform lvng_private.queue_erasures();
end $$;

-- Every tenant table, each before those that it points at, so that no delete cascades far.
create or replace function lvng_private.erasure_order() returns regclass[]
language sql stable set search_path = '' as $$
  with recursive tables as (
    select c.oid from pg_class c join pg_attribute a on a.attrelid = c.oid
    where c.relnamespace::regnamespace::text in ('lvng', 'lvng_private', 'app', 'app_private') and c.relkind = 'r'
      and a.attname = 'customer_id' and a.atttypid = 'uuid'::regtype
  ), depths (oid, depth) as (
    select oid, 0 from tables
    union
    select k.conrelid, d.depth + 1 from depths d join pg_constraint k on k.confrelid = d.oid
    -- The limit ends the walk where tables point at each other.
    where k.contype = 'f' and k.confdeltype not in ('n', 'd') and k.conrelid <> k.confrelid and d.depth < 50
  )
  select array_agg(oid::regclass order by depth desc, oid::regclass::text)
  from (select oid, max(depth) as depth from depths join tables using (oid) group by oid) deepest
$$;

-- An app's triggers could refuse a deletion, or copy the row elsewhere, so they are off while its rows are
-- erased. That holds back the table's other writers until the batch commits. Gives what turns them on again.
create or replace function lvng_private.suspend_app_triggers() returns text
language plpgsql set search_path = '' as $$
declare
  v_suspend text;
  v_resume text;
begin
  select string_agg(format('alter table %s disable trigger %I', g.tgrelid::regclass, g.tgname), ';'),
    string_agg(format('alter table %s enable trigger %I', g.tgrelid::regclass, g.tgname), ';')
  into v_suspend, v_resume
  from pg_trigger g join pg_class c on c.oid = g.tgrelid join pg_proc f on f.oid = g.tgfoid
  where c.relnamespace::regnamespace::text in ('app', 'app_private') and c.relkind = 'r' and not g.tgisinternal and g.tgenabled = 'O'
    and f.pronamespace <> 'lvng_private'::regnamespace
    -- Bit 8 marks a trigger on delete, and 16 one on update, which `on delete set null` would fire.
    and (g.tgtype & 8 > 0 or (g.tgtype & 16 > 0 and exists (select from pg_constraint k where k.conrelid = c.oid and k.confdeltype in ('n', 'd'))));
  execute coalesce(v_suspend, '');
  return concat('set constraints all immediate;', v_resume);
end $$;

-- Says whether there were any. An app's rows go newest first, since a row mostly refers to older ones.
-- Rows that refer to each other in a circle are left for the customer's own deletion, which takes all at once.
create or replace function lvng_private.erase_rows(p_table regclass, p_customer_id uuid, p_limit integer) returns boolean
language plpgsql set search_path = '' as $$
declare
  v_is_apps boolean := exists (select from lvng_private.app_tables t where t.relation = p_table and not t.is_shared);
  v_resume text;
  v_deleted integer;
begin
  v_resume := case when v_is_apps then lvng_private.suspend_app_triggers() else '' end;
  execute format(
    'delete from only %1$s where ctid = any (array(select ctid from only %1$s where customer_id = $1 %2$s limit $2))',
    p_table, case when v_is_apps then 'order by created_at desc' end
  ) using p_customer_id, p_limit;
  get diagnostics v_deleted = row_count;
  execute v_resume;
  return v_deleted > 0;
exception when foreign_key_violation or restrict_violation then
  return false;
end $$;

-- Deletes up to `p_limit` rows, and returns the step to go on with, or null at the end. Step 0 is the
-- queue, and each later one a table. Starting again at 0 is always right.
--
-- Only an index scan passes over the rows of earlier calls without reading them again.
create or replace function lvng_private.erase_some(p_id_hash bytea, p_step integer, p_limit integer) returns integer
language plpgsql security definer
set search_path = '' set enable_seqscan = off set enable_bitmapscan = off set jit = off as $$
declare
  v_tables regclass[] := lvng_private.erasure_order();
  v_customer_id uuid;
  v_resume text;
begin
  select e.pending_id into v_customer_id from lvng_private.erasures e where e.id_hash = p_id_hash for update;
  if v_customer_id is null then
    return null;
  end if;
  perform set_config('lvng.is_erasing', 'true', true);

  if p_step between 1 and cardinality(v_tables) then
    return case when lvng_private.erase_rows(v_tables[p_step], v_customer_id, p_limit) then p_step else p_step + 1 end;
  end if;

  -- Again at the end, for what was queued meanwhile.
  if lvng_private.delete_jobs_of(v_customer_id, p_limit) then
    return p_step;
  elsif p_step = 0 then
    return 1;
  end if;

  -- This cascades to whatever a transaction that was in flight has written since.
  v_resume := lvng_private.suspend_app_triggers();
  delete from lvng.customers where id = v_customer_id;
  execute v_resume;
  update lvng_private.erasures set pending_id = null, job_id = null where id_hash = p_id_hash;
  return null;
end $$;

grant execute on function lvng_private.begin_erasure, lvng_private.erase_some to lvng_request;
