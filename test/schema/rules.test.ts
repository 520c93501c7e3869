import { afterAll, describe, expect, test } from 'vitest';
import { asOwner } from '../../server/core/database/owner.ts';
import { createDatabase } from '../support/database.ts';

const database = await createDatabase();
afterAll(() => database.drop());

const OURS = `('lvng'::regnamespace, 'lvng_private'::regnamespace)`;
const TABLES = `pg_class c where c.relnamespace in ${OURS} and c.relkind in ('r', 'p')`;
const tenantColumnOf = (table: string) =>
  `(select attnum from pg_attribute where attrelid = ${table} and attname = 'customer_id' and attnotnull)`;

const TABLES_OF_NO_TENANT = [
  'lvng_private.app_declarations',
  'lvng_private.app_migrations',
  'lvng_private.app_tables',
  'lvng.customers',
  'lvng_private.accounts',
  'lvng_private.plans',
  'lvng_private.chores',
  'lvng_private.schedule_clock',
  'lvng_private.erasures',
  'lvng_private.analytics_events',
];

/** Each rule: what lists its offenders, and a change that must make one. */
const RULES = {
  'every table has forced row-level security': [
    `select c.oid::regclass from ${TABLES} and not (relrowsecurity and relforcerowsecurity)`,
    'alter table lvng.messages no force row level security',
  ],
  "every tenant's table has customer_id, not null": [
    `select c.oid::regclass from ${TABLES} and ${tenantColumnOf('c.oid')} is null
      and c.oid::regclass::text <> all ('{${TABLES_OF_NO_TENANT.join()}}')`,
    'create table lvng.scratch (customer_id uuid)',
  ],
  "a foreign key to a tenant's table carries customer_id": [
    `select conname from pg_constraint where contype = 'f' and connamespace in ${OURS}
      and ${tenantColumnOf('confrelid')} is not null
      and conkey[array_position(confkey, ${tenantColumnOf('confrelid')})] is distinct from ${tenantColumnOf('conrelid')}`,
    'alter table lvng.api_keys add foreign key (workspace_id) references lvng.workspaces',
  ],
  'a policy is for the request role, and compares the tenant once a statement': [
    `select policyname from pg_policies where schemaname in ('lvng', 'lvng_private') and (roles <> '{lvng_request}'
      or coalesce(qual, with_check) !~ 'id = \\( SELECT lvng_private.customer_id\\(\\)')`,
    'create policy slow on lvng.users to lvng_request using (customer_id = lvng_private.customer_id())',
  ],
  'a table that requests read has an index that starts with its tenant': [
    `select c.oid::regclass from ${TABLES} and has_table_privilege('lvng_request', c.oid, 'select')
      and ${tenantColumnOf('c.oid')} is not null
      and not exists (select from pg_index where indrelid = c.oid and indkey[0] = ${tenantColumnOf('c.oid')} and indpred is null)`,
    'create table lvng.scratch (customer_id uuid not null); grant select on lvng.scratch to lvng_request',
  ],
  "a tenant's table is planned for a large tenant": [
    `select c.oid::regclass from ${TABLES} and exists (select from pg_attribute
      where attrelid = c.oid and attnum = ${tenantColumnOf('c.oid')} and coalesce(attoptions::text, '') !~ 'n_distinct=')`,
    'alter table lvng.users alter customer_id reset (n_distinct)',
  ],
  'insert and update are granted by column, never on customer_id, and truncate not at all': [
    `select c.oid::regclass from ${TABLES} and (has_table_privilege('lvng_request', c.oid, 'insert, update, truncate, trigger')
      or has_column_privilege('lvng_request', c.oid, ${tenantColumnOf('c.oid')}, 'insert, update'))`,
    'grant update on lvng.workspaces to lvng_request',
  ],
  'private tables are granted to nobody': [
    `select c.oid::regclass from ${TABLES} and relnamespace = 'lvng_private'::regnamespace
      and (has_any_column_privilege('lvng_request', c.oid, 'select, insert, update') or has_table_privilege('lvng_request', c.oid, 'delete'))`,
    'grant select (hash) on lvng_private.api_key_secrets to lvng_request',
  ],
  'views run as their invoker': [
    `select oid::regclass from pg_class where relnamespace in ${OURS} and relkind in ('v', 'm')
      and not coalesce(reloptions && '{security_invoker=true,security_invoker=on}', false)`,
    'create view lvng.names as select name from lvng.workspaces',
  ],
  'functions pin their search path, unless their names are bound already': [
    `select proname from pg_proc where pronamespace in ${OURS} and (prosecdef or prosqlbody is null)
      and not coalesce(proconfig @> array['search_path=""'], false)`,
    'alter function lvng_private.enter reset search_path',
  ],
  'no definer function is in the schema that GraphQL exposes': [
    `select proname from pg_proc where pronamespace = 'lvng'::regnamespace and prosecdef`,
    'alter function lvng.api_keys_last_used_at security definer',
  ],
  'nothing is granted to PUBLIC': [
    `select name from (
        select proname, coalesce(proacl, acldefault('f', proowner)) from pg_proc where pronamespace in ${OURS}
        union all select relname, relacl from pg_class where relnamespace in ${OURS}
        union all select attname, attacl from pg_attribute join pg_class c on c.oid = attrelid where relnamespace in ${OURS}
        union all select nspname, nspacl from pg_namespace where oid in ${OURS}
      ) objects (name, acl), aclexplode(acl) where grantee = 0`,
    'create function lvng.one() returns int return 1',
  ],
  'nothing is put in schema public': [
    `select relname from pg_class where relnamespace = 'public'::regnamespace
      union all select proname from pg_proc where pronamespace = 'public'::regnamespace`,
    'create table public.scratch ()',
  ],
};

describe.each(Object.entries(RULES))('%s', (_rule, [offenders, violation]) => {
  test('holds', async () => {
    expect(await database.query(offenders)).toEqual([]);
  });

  test('is noticed when it is broken', async () => {
    const found = await asOwner(database.url, async (client) => {
      await client.query(`begin; ${violation}`);
      return (await client.query(offenders)).rows;
    });
    expect(found).toHaveLength(1);
  });
});

test('the owner that migrated is no superuser, and the request role bypasses nothing', async () => {
  const roles = await database.query(`
    select rolsuper, rolbypassrls from pg_roles where rolname in (current_user, 'lvng_request')
    order by rolname = current_user`);
  expect(roles).toEqual([
    { rolsuper: false, rolbypassrls: false },
    { rolsuper: false, rolbypassrls: true },
  ]);
});
