create or replace function lvng_private.number_revision() returns trigger
language plpgsql security definer set search_path = '' as $$
begin
  update lvng.workflows w set latest_revision = w.latest_revision + 1
  where w.id = new.workflow_id and w.customer_id = new.customer_id
  returning w.latest_revision into new.number;
  return new;
end $$;

create or replace trigger number before insert on lvng.workflow_revisions
for each row execute function lvng_private.number_revision();

-- Whoever changes what is live answers for it: the workflow's schedules and triggers now act as them.
create or replace function lvng_private.go_live() returns trigger
language plpgsql security definer set search_path = '' as $$
declare
  v_names_secrets boolean;
  v_unreadable text;
begin
  update lvng.workflow_revisions r set published_at = coalesce(r.published_at, now())
  where r.customer_id = new.customer_id and r.workflow_id = new.id and r.number = new.revision
  returning r.names_secrets into v_names_secrets;
  if not found then
    perform lvng_private.refuse(404, 'Revision not found', 'revision');
  elsif v_names_secrets and not lvng_private.may_name_secrets() then
    perform lvng_private.refuse(403, 'Only an admin publishes a definition that names a secret');
  end if;

  if not lvng_private.may('workflows', 'execute') and exists (
    select from lvng.workflow_schedules s where s.customer_id = new.customer_id and s.workflow_id = new.id
    union all
    select from lvng.workflow_triggers t where t.customer_id = new.customer_id and t.workflow_id = new.id
  ) then
    perform lvng_private.refuse_scope('workflows:execute', 'a schedule or a trigger will run this definition');
  end if;
  select t.event_feature into v_unreadable from lvng.workflow_triggers t
  where t.customer_id = new.customer_id and t.workflow_id = new.id and not lvng_private.may(t.event_feature, 'read')
    and t.event_feature is not null;
  if found then
    perform lvng_private.refuse_scope(v_unreadable || ':read', 'a trigger will hand this definition such events');
  end if;

  update lvng.workflow_schedules s
  set actor_id = lvng_private.user_id(), actor_workspace_id = lvng_private.workspace_id(), actor_key_id = lvng_private.api_key_id()
  where s.customer_id = new.customer_id and s.workflow_id = new.id;
  update lvng.workflow_triggers t
  set actor_id = lvng_private.user_id(), actor_workspace_id = lvng_private.workspace_id(), actor_key_id = lvng_private.api_key_id()
  where t.customer_id = new.customer_id and t.workflow_id = new.id;
  return null;
end $$;

create or replace trigger go_live after update of revision on lvng.workflows
for each row when (old.revision is distinct from new.revision) execute function lvng_private.go_live();

create or replace trigger touch before update on lvng.workflows
for each row execute function lvng_private.touch();

-- A schedule or a trigger acts as whoever last saved it.
create or replace function lvng_private.adopt_starter() returns trigger
language plpgsql set search_path = '' as $$
declare
  v_count integer;
begin
  if current_user <> 'lvng_request' then
    return new;
  end if;
  if tg_op = 'INSERT' then
    perform pg_advisory_xact_lock(hashtextextended('lvng.starters' || new.workflow_id, 0));
    execute format('select count(*) from lvng.%I where workflow_id = $1', tg_table_name) into v_count using new.workflow_id;
    if v_count >= 50 then
      perform lvng_private.refuse(409, format('A workflow has at most 50 %s', tg_argv[0]));
    end if;
  end if;
  new.actor_id := lvng_private.user_id();
  new.actor_workspace_id := lvng_private.workspace_id();
  new.actor_key_id := lvng_private.api_key_id();
  new.last_error := null;
  new.updated_at := now();
  return new;
end $$;

create or replace trigger adopt before insert or update on lvng.workflow_schedules
for each row execute function lvng_private.adopt_starter('schedules');

create or replace trigger adopt before insert or update on lvng.workflow_triggers
for each row execute function lvng_private.adopt_starter('triggers');

create or replace function lvng.workflows_definition(workflow lvng.workflows) returns json
language sql stable set search_path = '' as $$
  select r.definition from lvng.workflow_revisions r
  where r.workflow_id = workflow.id and r.number = coalesce(workflow.revision, workflow.latest_revision)
$$;
comment on function lvng.workflows_definition is 'The live one, or the newest draft while there is none.';

create or replace trigger audit_insert after insert on lvng.workflows
for each row execute function lvng_private.audit('workflow.created', 'id', 'name');

create or replace trigger audit_update after update of name, description, version, status on lvng.workflows
for each row execute function lvng_private.audit('workflow.updated', 'id', 'name', 'version', 'status', '~description');

create or replace trigger audit_publish after update of revision on lvng.workflows
for each row execute function lvng_private.audit('workflow.published', 'id', 'revision');

create or replace trigger audit_delete after delete on lvng.workflows
for each row execute function lvng_private.audit('workflow.deleted', 'id', 'name');

grant execute on function lvng.workflows_definition to lvng_request;
