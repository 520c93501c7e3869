import type { Stage } from './stage.ts';

export interface BenchTenant {
  customer_id: string;
  conversation_id: string;
  authorization: string;
}

interface Sizes {
  tenants: number;
  /** These are for each tenant. Messages are for each of its conversations. */
  workflows?: number;
  conversations?: number;
  messages?: number;
}

/** With no triggers and no checks of keys, and with the table's indexes built afterwards. */
export async function load({ asSuperuser }: Stage, table: string, rows: string) {
  await asSuperuser(`
    set session_replication_role = replica;
    set work_mem = '1GB';
    set maintenance_work_mem = '1GB';
    update pg_index set indisready = false, indisvalid = false where indrelid = '${table}'::regclass;
    insert into ${table} ${rows}`);
  for (const { index } of await asSuperuser(
    `select indexrelid::regclass as index from pg_index where indrelid = '${table}'::regclass`,
  ))
    await asSuperuser(`set maintenance_work_mem = '1GB'; reindex index ${index}`);
}

/** Each has an owner and a key. Rows of different tenants lie mixed, as they do in real use. */
export async function seedTenants(
  stage: Stage,
  { tenants, workflows = 0, conversations = 1, messages = 0 }: Sizes,
) {
  await stage.query(`
    insert into lvng_private.accounts (id, display_name) select gen_random_uuid(), 'Owner' from generate_series(1, ${tenants});
    select lvng_private.enrol(gen_random_uuid(), id, 'enterprise') from lvng_private.accounts;
    analyze;
    insert into lvng.api_keys (customer_id, user_id, created_by, kind, name, environment, key_prefix, scopes)
      select customer_id, user_id, user_id, 'user', 'Bench', 'live', '', '{read,write,execute}' from lvng.memberships;
    insert into lvng_private.api_key_secrets (hash, customer_id, api_key_id, version)
      select sha256(('lvng_sk_live_' || md5(id::text))::bytea), customer_id, id, 1 from lvng.api_keys`);
  await load(
    stage,
    'lvng.workflows',
    `
    (customer_id, workspace_id, created_by, name, description, version, latest_revision, created_at)
    select customer_id, w.id, m.user_id, 'Workflow ' || n, 'One of many', '1.0.0', 1, now() - interval '1 day' + n * interval '1 second'
    from generate_series(1, ${workflows}) n, lvng.workspaces w join lvng.memberships m using (customer_id) order by n`,
  );
  await load(
    stage,
    'lvng.conversations',
    `
    (customer_id, created_by, conversation_type, name, member_count, message_count, last_message_number)
    select customer_id, user_id, 'group', 'Conversation ' || n, 1, ${messages}, ${messages}
    from generate_series(1, ${conversations}) n, lvng.memberships order by n`,
  );
  await load(
    stage,
    'lvng.conversation_members',
    `
    (customer_id, conversation_id, user_id, role) select customer_id, id, created_by, 'admin' from lvng.conversations`,
  );
  await load(
    stage,
    'lvng.messages',
    `
    (customer_id, conversation_id, user_id, number, content, created_at)
    select customer_id, id, created_by, n, 'Message ' || n || ' is about as long as most that people send.',
      now() - interval '1 day' + n * interval '1 second'
    from generate_series(1, ${messages}) n, lvng.conversations order by n`,
  );
  await stage.asSuperuser('vacuum analyze');
  await stage.asSuperuser('checkpoint');
  return (await stage.query(`
    select distinct on (customer_id) customer_id, c.id as conversation_id, 'Bearer lvng_sk_live_' || md5(k.id::text) as authorization
    from lvng.api_keys k join lvng.conversations c using (customer_id)`)) as unknown as BenchTenant[];
}
