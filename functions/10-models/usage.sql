create or replace function lvng_private.record_tokens(
  p_payer text, p_model text, p_agent_id uuid, p_workflow_id uuid, p_end_user_id uuid, p_input bigint, p_output bigint
) returns void
language plpgsql security definer set search_path = '' as $$
declare
  v_today date := now() at time zone 'utc';
begin
  if least(p_input, p_output) < 0 then
    perform lvng_private.refuse(400, 'A count of tokens cannot be negative');
  end if;

  insert into lvng_private.token_totals as t (customer_id, day, payer, tokens)
  values (lvng_private.customer_id(), v_today, p_payer, p_input + p_output)
  on conflict (customer_id, day, payer) do update set tokens = t.tokens + excluded.tokens;

  insert into lvng.token_usage as u
    (customer_id, day, payer, model, agent_id, workflow_id, api_key_id, end_user_id, requests, input_tokens, output_tokens)
  values (
    lvng_private.customer_id(), v_today, p_payer, p_model, p_agent_id, p_workflow_id, lvng_private.work_key_id(),
    p_end_user_id, 1, p_input, p_output
  )
  on conflict on constraint token_usage_key do update set
    requests = u.requests + 1, input_tokens = u.input_tokens + p_input, output_tokens = u.output_tokens + p_output;
end $$;

create or replace function lvng_private.token_budgets_today() returns table (payer text, daily_tokens bigint, used bigint)
language plpgsql stable security definer set search_path = '' as $$
begin
  return query
    select budget.payer, budget.daily_tokens, coalesce(t.tokens, 0)
    from lvng.customers c
    join lvng_private.plans p on p.name = c.plan
    left join lvng_private.token_budgets b on b.customer_id = c.id
    cross join lateral (values ('operator', p.tokens_per_day), ('customer', b.daily_tokens)) budget (payer, daily_tokens)
    left join lvng_private.token_totals t
      on t.customer_id = c.id and t.day = (now() at time zone 'utc')::date and t.payer = budget.payer
    where c.id = lvng_private.customer_id();
end $$;

create or replace function lvng_private.set_token_budget(p_daily_tokens bigint) returns void
language sql security definer set search_path = '' as $$
  insert into lvng_private.token_budgets (customer_id, daily_tokens)
  select lvng_private.customer_id(), p_daily_tokens where lvng_private.may_administer()
  on conflict (customer_id) do update set daily_tokens = excluded.daily_tokens
$$;

create or replace trigger audit after insert or update on lvng_private.token_budgets
for each row execute function lvng_private.audit('budget.updated', 'customer_id', 'daily_tokens');

grant execute on function lvng_private.record_tokens, lvng_private.token_budgets_today, lvng_private.set_token_budget
to lvng_request;
