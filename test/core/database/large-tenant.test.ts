import { test } from 'vitest';
import { sql } from '../../../server/core/database/sql.ts';
import { expectIndexed, FIRST_ID, planScene } from './plan-scene.ts';

const ROWS = 2000;

// Ours has 2,000 users, and its owner 2,000 conversations. 30,000 other tenants have one of each.
const { operationNodes, queryNodes } = await planScene(
  (owner) => `
  create temp table seed as select pg_temp.id(n) as id, n,
    case when n <= ${ROWS} then '${owner.customerId}' else pg_temp.id(n) end as customer_id,
    case when n <= ${ROWS} then '${owner.id}' else pg_temp.id(n) end as user_id
  from generate_series(1, ${ROWS} + 30000) n;
  insert into lvng.users select customer_id, id, 'user', 'U' from seed;
  insert into lvng.conversations (id, customer_id, conversation_type, created_by, member_count)
    select id, customer_id, 'group', user_id, 1 from seed;
  insert into lvng.conversation_members (customer_id, conversation_id, user_id) select customer_id, id, user_id from seed;
  insert into lvng.seen_counts select customer_id, id, user_id, 0 from seed;
  insert into lvng.messages (customer_id, conversation_id, number, user_id, content)
    select customer_id, case when n <= ${ROWS} then '${FIRST_ID}' else id end, n, id, 'text' from seed`,
);

test("a list reads each of a large tenant's rows once", async () => {
  expectIndexed(await operationNodes('conversations_list'), ROWS + 20);
});

test.each(['conversations_get', 'conversation_messages_list'])(
  "%s does not read the caller's other conversations",
  async (name) => expectIndexed(await operationNodes(name, FIRST_ID), 25),
);

test("messages' authors are looked up, and not searched for among all users", async () => {
  const page = sql`
    select m.content, u.display_name from lvng.messages m
    left join lvng.users u on u.customer_id = m.customer_id and u.id = m.user_id
    where m.conversation_id = ${FIRST_ID} order by m.number desc limit 20`;
  expectIndexed(await queryNodes(page), 20);
});
