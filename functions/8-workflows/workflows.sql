create or replace function lvng_private.admit_revision() returns trigger
language plpgsql security definer set search_path = '' as $$
begin
  update lvng.workflows w set latest_revision = w.latest_revision + 1
  where w.id = new.workflow_id and w.customer_id = new.customer_id
  returning w.latest_revision into new.number;
  new.callees := lvng_private.callees_of_definition(new.definition::jsonb);
  return new;
end $$;

create or replace trigger admit before insert on lvng.workflow_revisions
for each row execute function lvng_private.admit_revision();

-- Whoever changes what is live answers for it: the workflow's schedules and triggers now act as them.
create or replace function lvng_private.go_live() returns trigger
language plpgsql security definer set search_path = '' as $$
declare
  v_names_secrets boolean;
  v_starters uuid[] := array(select s.id from lvng_private.starters_of(new.customer_id) s where s.workflow_id = new.id);
begin
  update lvng.workflow_revisions r set published_at = coalesce(r.published_at, now())
  where r.customer_id = new.customer_id and r.workflow_id = new.id and r.number = new.revision
  returning r.names_secrets into v_names_secrets;
  if not found then
    perform lvng_private.refuse(404, 'Revision not found', 'revision');
  elsif v_names_secrets and not lvng_private.may_name_secrets() then
    perform lvng_private.refuse(403, 'Only an admin publishes a definition that names a secret');
  end if;

  perform lvng_private.require_may_steer(new.customer_id, v_starters, 'this definition'), lvng_private.take_over_starters(v_starters);
  -- A client that renames a workflow often sends its definition back too.
  if lvng.workflows_definition(new)::text is distinct from lvng.workflows_definition(old)::text or old.revision is null then
    perform lvng_private.answer_for_change(new.customer_id, array['workflow:' || new.id, 'workflow:*'], 'the workflow ' || new.name);
  end if;
  return null;
end $$;

create or replace trigger go_live after update of revision on lvng.workflows
for each row when (old.revision is distinct from new.revision) execute function lvng_private.go_live();

create or replace trigger touch before update on lvng.workflows
for each row execute function lvng_private.touch();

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
