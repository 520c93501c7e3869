-- What policies know of the caller. `lvng_private.enter` sets it, for one transaction.
--
-- These have standard SQL bodies: names are bound when the function is made, so they need no
-- `set search_path`, which would keep the planner from inlining them.
-- A setting that an earlier transaction made reads '' afterwards, which must mean "none".

create or replace function lvng_private.customer_id() returns uuid
language sql stable parallel safe
return nullif(current_setting('lvng.customer_id', true), '')::uuid;

create or replace function lvng_private.user_id() returns uuid
language sql stable parallel safe
return nullif(current_setting('lvng.user_id', true), '')::uuid;

create or replace function lvng_private.role() returns text
language sql stable parallel safe
return nullif(current_setting('lvng.role', true), '');

-- A signed-in person: neither a key nor a job.
create or replace function lvng_private.is_session() returns boolean
language sql stable parallel safe
return coalesce(current_setting('lvng.is_session', true) = 'true', false);

create or replace function lvng_private.api_key_id() returns uuid
language sql stable parallel safe
return nullif(current_setting('lvng.api_key_id', true), '')::uuid;

-- Null unless the caller is a key that is confined to a workspace. Policies ask
-- `coalesce(workspace_id = this, true)`: of `workspace_id = coalesce(this, workspace_id)` the planner
-- expects one row in 200, and so sorts all of a customer's rows to give a page. That form
-- lets a null pass, so it is only for a column that has none.
create or replace function lvng_private.workspace_id() returns uuid
language sql stable parallel safe
return nullif(current_setting('lvng.workspace_id', true), '')::uuid;

-- Null unless the caller is a key that only talks to these agents.
create or replace function lvng_private.agent_ids() returns uuid[]
language sql stable parallel safe
return nullif(nullif(current_setting('lvng.agent_ids', true), ''), '{}')::uuid[];

create or replace function lvng_private.scopes() returns text[]
language sql stable parallel safe
return coalesce(nullif(current_setting('lvng.scopes', true), ''), '{}')::text[];

create or replace function lvng_private.may(feature text, verb text) returns boolean
language sql stable parallel safe
return lvng_private.scopes() && array['admin', verb, feature || ':' || verb];

-- A change must find its rows and return them, so inside one, `write` sees what `read` does.
create or replace function lvng_private.may_see(feature text) returns boolean
language sql stable parallel safe
return lvng_private.may(feature, 'read')
  or (current_setting('transaction_read_only') = 'off' and lvng_private.may(feature, 'write'));

create or replace function lvng_private.is_admin() returns boolean
language sql stable parallel safe
return coalesce(lvng_private.role() in ('owner', 'admin'), false);

-- The role, the scope, and no confinement: what changing the customer itself takes.
create or replace function lvng_private.may_administer() returns boolean
language sql stable parallel safe
return lvng_private.is_admin() and 'admin' = any (lvng_private.scopes()) and lvng_private.workspace_id() is null;

-- Gives the rest of the transaction these scopes. The caller's own are kept for `act_as_caller`.
create or replace function lvng_private.widen_scopes(scopes text[]) returns void
language plpgsql set search_path = '' as $$
begin
  perform set_config('lvng.caller_scopes', coalesce(nullif(current_setting('lvng.caller_scopes', true), ''), lvng_private.scopes()::text), true);
  perform set_config('lvng.scopes', scopes::text, true);
end $$;

grant execute on function
  lvng_private.widen_scopes,
  lvng_private.customer_id, lvng_private.user_id, lvng_private.role, lvng_private.api_key_id,
  lvng_private.workspace_id, lvng_private.scopes, lvng_private.may, lvng_private.may_see,
  lvng_private.is_admin, lvng_private.may_administer, lvng_private.is_session, lvng_private.agent_ids
to lvng_request;
