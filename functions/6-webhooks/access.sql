create or replace function lvng_private.may_see_webhooks() returns boolean
language sql stable parallel safe
return lvng_private.is_admin() and lvng_private.may_see('webhooks') and lvng_private.workspace_id() is null;

create or replace function lvng_private.may_change_webhooks() returns boolean
language sql stable parallel safe
return lvng_private.may_see_webhooks() and lvng_private.may('webhooks', 'write');

-- For the definer functions that act on a webhook: the row, or the answer that the policies would give.
create or replace function lvng_private.own_webhook(p_id uuid) returns lvng.webhooks
language plpgsql set search_path = '' as $$
declare
  v_webhook lvng.webhooks;
begin
  select * into v_webhook from lvng.webhooks w
  where w.id = p_id and w.customer_id = lvng_private.customer_id() and lvng_private.may_change_webhooks();
  if not found then
    perform lvng_private.refuse(404, 'Webhook not found');
  end if;
  return v_webhook;
end $$;

grant execute on function lvng_private.may_see_webhooks, lvng_private.may_change_webhooks to lvng_request;
