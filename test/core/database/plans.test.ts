import { test } from 'vitest';
import { sql } from '../../../server/core/database/sql.ts';
import { expectIndexed, FIRST_ID, planScene } from './plan-scene.ts';

// 2 million messages in 10,000 conversations of 1,000 tenants, one of them ours.
const { ids, operationNodes, queryNodes } = await planScene(
  (owner) => `
  create temp table seed as select pg_temp.id(n) as id, n,
    case when n < 10 then '${owner.customerId}' else pg_temp.id(n / 10) end as customer_id,
    case when n < 10 then '${owner.id}' else pg_temp.id(n / 10) end as user_id
  from generate_series(0, 9999) n;
  insert into lvng.workspaces (customer_id, name, slug) select customer_id, 'W', 'w' || n from seed;
  insert into lvng.users select customer_id, id, 'user', 'U' from seed;
  insert into lvng.conversations (id, customer_id, conversation_type, created_by, member_count)
    select id, customer_id, 'group', user_id, 1 from seed;
  insert into lvng.conversation_members (customer_id, conversation_id, user_id) select customer_id, id, user_id from seed;
  insert into lvng.seen_counts select customer_id, id, user_id, 0 from seed;
  insert into lvng.messages (id, customer_id, conversation_id, number, content)
    select pg_temp.id(n * 200 + m), customer_id, id, m, 'text' from seed, generate_series(1, 200) m order by n, m;
  insert into lvng.workflows (customer_id, workspace_id, created_by, name, version)
    select customer_id, id, customer_id, slug || m, '1' from generate_series(1, 20) m, lvng.workspaces order by m`,
);

test.each([
  ['conversation_messages_list', FIRST_ID],
  ['conversations_list', undefined],
  ['conversations_get', ids.conversations],
  ['workspaces_list', undefined],
])('%s reads by index, and little more than its page', async (name, id) => {
  expectIndexed(await operationNodes(name, id), 250);
});

test("a page of workflows is not sorted out of all of the tenant's", async () => {
  const page = sql`select name from lvng.workflows order by created_at desc, id desc limit ${20}`;
  expectIndexed(await queryNodes(page), 20);
});

test("a search, whose operator is not leakproof, reads only the tenant's rows", async () => {
  const search = sql`select id from lvng.messages where content ilike ${'%needle%'}`;
  expectIndexed(await queryNodes(search), 2100);
});
