create or replace function lvng_private.count_seen(p_customer_id uuid, p_conversation_id uuid, p_user_id uuid, p_more bigint)
returns void
language plpgsql set search_path = '' as $$
begin
  insert into lvng.seen_counts as s (customer_id, conversation_id, user_id, seen)
  select p_customer_id, p_conversation_id, p_user_id, p_more where p_user_id is not null
  on conflict (customer_id, conversation_id, user_id) do update set seen = s.seen + excluded.seen;
end $$;

create or replace function lvng_private.number_message() returns trigger
language plpgsql security definer set search_path = '' as $$
begin
  update lvng.conversations c
  set last_message_number = c.last_message_number + 1, message_count = c.message_count + 1,
    updated_at = clock_timestamp()
  where c.id = new.conversation_id and c.customer_id = new.customer_id
  returning c.last_message_number, c.updated_at into new.number, new.created_at;

  -- Under the lock, so a member who was removed a moment ago is not found.
  if lvng_private.conversation_role(new.conversation_id) is null then
    perform lvng_private.refuse(404, 'Conversation not found');
  end if;
  perform lvng_private.count_seen(new.customer_id, new.conversation_id, new.user_id, 1);
  return new;
end $$;

create or replace trigger number before insert on lvng.messages
for each row execute function lvng_private.number_message();

create or replace function lvng_private.mark_edited() returns trigger
language plpgsql set search_path = '' as $$
begin
  new.edited_at := clock_timestamp();
  return new;
end $$;

create or replace trigger mark_edited before update of content, metadata on lvng.messages
for each row when ((old.content, old.metadata) is distinct from (new.content, new.metadata))
execute function lvng_private.mark_edited();

-- Before the row goes, while its receipts are still there to be counted.
create or replace function lvng_private.uncount_message() returns trigger
language plpgsql security definer set search_path = '' as $$
begin
  update lvng.conversations c set message_count = c.message_count - 1 where c.id = old.conversation_id;
  update lvng.seen_counts s set seen = s.seen - 1
  where s.customer_id = old.customer_id and s.conversation_id = old.conversation_id and s.user_id in (
    select old.user_id
    union
    select r.user_id from lvng.read_receipts r
    where r.customer_id = old.customer_id and r.conversation_id = old.conversation_id and r.message_id = old.id
  );
  return old;
end $$;

-- Not when the whole conversation goes, which deletes its messages from inside a trigger.
create or replace trigger uncount before delete on lvng.messages
for each row when (pg_trigger_depth() = 0 and not lvng_private.is_erasing()) execute function lvng_private.uncount_message();

create or replace function lvng_private.count_receipts() returns trigger
language plpgsql security definer set search_path = '' as $$
begin
  perform lvng_private.count_seen(r.customer_id, r.conversation_id, r.user_id, count(*))
  from added r join lvng.messages m on m.id = r.message_id
  where m.user_id is distinct from r.user_id
  group by r.customer_id, r.conversation_id, r.user_id;
  return null;
end $$;

create or replace trigger count_receipts after insert on lvng.read_receipts
referencing new table as added for each statement execute function lvng_private.count_receipts();
