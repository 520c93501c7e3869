create or replace function lvng_private.number_message() returns trigger
language plpgsql security definer set search_path = '' as $$
begin
  update lvng.conversations c
  set last_message_number = c.last_message_number + 1, message_count = c.message_count + 1,
    updated_at = clock_timestamp()
  where c.id = new.conversation_id and c.customer_id = new.customer_id
  returning c.last_message_number, c.updated_at into new.number, new.created_at;

  -- Under the lock, so a member who was removed a moment ago is not found.
  update lvng.conversation_members m set seen_count = m.seen_count + 1
  where m.customer_id = new.customer_id and m.conversation_id = new.conversation_id and m.user_id = new.user_id;
  if not found then
    perform lvng_private.refuse(404, 'Conversation not found');
  end if;
  return new;
end $$;

create or replace trigger number before insert on lvng.messages
for each row execute function lvng_private.number_message();

create or replace function lvng_private.count_receipts() returns trigger
language plpgsql security definer set search_path = '' as $$
begin
  update lvng.conversation_members m set seen_count = m.seen_count + fresh.receipts
  from (
    select r.customer_id, r.conversation_id, r.user_id, count(*) as receipts
    from added r join lvng.messages message on message.id = r.message_id
    where message.user_id is distinct from r.user_id
    group by 1, 2, 3
  ) fresh
  where (m.customer_id, m.conversation_id, m.user_id) = (fresh.customer_id, fresh.conversation_id, fresh.user_id);
  return null;
end $$;

create or replace trigger count_receipts after insert on lvng.read_receipts
referencing new table as added for each statement execute function lvng_private.count_receipts();
