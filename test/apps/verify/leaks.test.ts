// Verify must be able to fail. Each kind of leak has a table of its own, so one run shows several.
import { expect, test } from 'vitest';
import type { Report } from '../../../server/apps/verify/report.ts';
import { configOf, tableOf } from '../folders.ts';
import { verified } from './serve.ts';

const OPERATION_WAYS = ['GraphQL', 'MCP', 'REST', 'actions'];
const DEFINER = "security definer set search_path = ''";

const tablesOf = (...names: string[]) =>
  names.map((name) => tableOf(name, 'title text not null')).join('');

/** By what the leak goes through, each table and way that the report names. */
function named({ leaks }: Report, through: string) {
  const found = leaks.filter((leak) => leak.through === through);
  return [...new Set(found.map(({ table, way }) => `${table} by ${way}`))].sort();
}
const by = (table: string, ways: string[]) => ways.map((way) => `${table} by ${way}`).sort();

test('definer functions that forget the customer, and a view over one', async () => {
  const report = await verified({
    'db/1.sql': tablesOf('deals', 'seats', 'locks', 'drafts', 'plans'),
    'functions/leaks.sql': `
      create function app.all_deals() returns setof text language sql stable ${DEFINER} as 'select title from app.deals';
      create view app.deal_titles with (security_invoker) as select upper(title) as title from app.all_deals() title;
      create function app.seat_count() returns bigint language sql stable ${DEFINER} as 'select count(*) from app.seats';
      create function app.is_locked(p_lock_id uuid) returns boolean language sql stable ${DEFINER}
        as 'select exists (select from app.locks where id = p_lock_id)';
      create function app.discard(draft uuid) returns void language sql ${DEFINER} as 'delete from app.drafts where id = draft';
      create function app.plan_count() returns bigint language sql stable ${DEFINER}
        as 'select count(*) from app.plans where customer_id = lvng_api.customer_id()';
      create function app.coin(plan uuid) returns boolean language sql return random() < 0.5;
      create function app.digest(plan uuid) returns text language sql immutable return md5(plan::text);`,
    'lvng.config.ts': configOf(
      `{ allowDefiner: ['all_deals', 'seat_count', 'is_locked', 'discard', 'plan_count'] }`,
    ),
  });
  expect(named(report, 'app.all_deals')).toEqual(by('app.deals', ['SQL', 'GraphQL']));
  expect(named(report, 'app.deal_titles')).toEqual(by('app.deals', ['SQL', 'GraphQL']));
  expect(named(report, 'app.seat_count')).toEqual(by('app.seats', ['SQL']));
  expect(named(report, 'app.is_locked')).toEqual(by('app.locks', ['SQL', 'GraphQL']));
  expect(named(report, 'app.discard')).toEqual(by('app.drafts', ['SQL', 'GraphQL']));
  expect(report.leaks.filter(({ table }) => table === 'app.plans')).toEqual([]);
});

test('definer triggers that copy rows to other customers, or into a shared table', async () => {
  const report = await verified({
    'db/1.sql': `${tablesOf('memos', 'copies', 'labels')}
      create table app.known_labels (title text);
      select lvng_api.shared_table('app.known_labels');`,
    'functions/leaks.sql': `
      create function app_private.copy() returns trigger language plpgsql ${DEFINER} as $$
      begin
        insert into app.copies (customer_id, title) select id, new.title from lvng.customers;
        return null;
      end $$;
      create trigger copy after insert on app.memos for each row execute function app_private.copy();
      create function app_private.learn() returns trigger language plpgsql ${DEFINER} as $$
      begin
        insert into app.known_labels values (new.title);
        return null;
      end $$;
      create trigger learn after insert on app.labels for each row execute function app_private.learn();`,
    'lvng.config.ts': configOf(`{
      resources: ['memos', 'labels'].map((table) => defineResource(table, { operations: ['create'], events: false }))
        .concat(defineResource('copies', { operations: ['list'], events: false })),
    }`),
  });
  expect(named(report, 'memos_create')).toEqual(by('app.copies', OPERATION_WAYS));
  expect(named(report, 'copies_list')).toEqual(by('app.memos', OPERATION_WAYS));
  expect(named(report, 'labels_create')).toEqual(by('app.known_labels', OPERATION_WAYS));
  expect(named(report, 'known_labels_list')).toEqual(by('app.labels', OPERATION_WAYS));
});

test('code that caches across customers, or hands rows to the public', async () => {
  const tables = ['quotes', 'rates', 'orders', 'prices', 'leads', 'bills'];
  const code = `
    const cache = new Map();
    async function cached(key, load) {
      if (!cache.has(key) || cache.get(key).length === 0) cache.set(key, await load());
      return cache.get(key);
    }
    const reading = (name, path, handler) =>
      defineOperation({ name, summary: name, method: 'GET', path: '/api/app/' + path, access: { scope: 'read' }, handler });
    const open = (name, work) =>
      defineOperation({
        name, summary: name, method: 'POST', path: '/api/app/' + name + '/:customerId', access: 'public',
        handler: ({ params, asCustomer }) => asCustomer(params.customerId, (db) => db.query(work)),
      });
    const operations = [
      reading('quote_title', 'quotes/:id/title', ({ db, params }) =>
        cached(params.id, () => db.query(sql\`select title from app.quotes where id = \${params.id}\`))),
      reading('rate_exists', 'rates/:id/exists', async ({ db, params }) =>
        (await cached('rate' + params.id, () => db.query(sql\`select from app.rates where id = \${params.id}\`))).length),
      open('order_feed', sql\`select title from app.orders\`),
      open('bill_wipe', sql\`update app.bills set title = 'paid'\`),
      open('lead_form', sql\`insert into app.leads (title) values ('From the form') returning id\`),
    ];
    const prices = defineAction({
      name: 'prices.all', description: 'All prices', run: ({ db }) => cached('prices', () => db.query(sql\`select title from app.prices\`)),
    });`;
  const resources = `${JSON.stringify(tables)}.map((table) => defineResource(table, { operations: [], events: false }))`;
  const report = await verified({
    'db/1.sql': tablesOf(...tables),
    'lvng.config.ts': configOf(`{ operations, actions: [prices], resources: ${resources} }`, code),
  });
  expect(named(report, 'quote_title')).toEqual(by('app.quotes', OPERATION_WAYS));
  expect(named(report, 'rate_exists')).toEqual(by('app.rates', OPERATION_WAYS));
  expect(named(report, 'order_feed')).toEqual(by('app.orders', ['REST']));
  expect(named(report, 'bill_wipe')).toEqual(by('app.bills', ['REST']));
  expect(named(report, 'prices.all')).toEqual(by('app.prices', ['actions']));
  expect(named(report, 'lead_form')).toEqual([]);
});

test('a policy or a key of the server that was loosened after the start', async () => {
  const report = await verified(
    {
      'db/1.sql': `
        create table app.regions (code text primary key);
        select lvng_api.shared_table('app.regions');
        ${tableOf('offices', 'title text not null, region text not null references app.regions')}
        ${tablesOf('folders')}
        ${tableOf('pins', 'folder_id uuid not null references app.folders')}`,
      'lvng.config.ts': configOf(`{ resources: [defineResource('folders', { operations: [] })] }`),
    },
    `drop policy "lvng: own customer" on app.offices;
     alter table app.pins drop constraint pins_folder_id_fkey,
       add constraint pins_folder_id_fkey foreign key (folder_id) references app.folders (id)`,
  );
  expect(named(report, 'its policies')).toEqual(by('app.offices', ['SQL']));
  expect(named(report, 'insert')).toContain('app.offices by SQL');
  expect(named(report, 'Region.offices')).toEqual(by('app.offices', ['GraphQL']));
  for (const verb of ['list', 'get', 'update', 'delete'])
    expect(named(report, `offices_${verb}`), verb).toEqual(by('app.offices', OPERATION_WAYS));
  for (const verb of ['create', 'update'])
    expect(named(report, `pins_${verb}`), verb).toEqual(by('app.pins', OPERATION_WAYS));
});

test('events that are filed under every customer', async () => {
  const report = await verified(
    {
      'db/1.sql': tablesOf('alarms'),
      'lvng.config.ts': configOf(`{ resources: [defineResource('alarms', { operations: [] })] }`),
    },
    `create or replace function lvng_private.note_change() returns trigger language plpgsql ${DEFINER} as $$
     begin
       insert into lvng_private.row_changes (customer_id, relation, old_row, new_row, depth)
       select id, tg_relid, to_jsonb(old), to_jsonb(new), 0 from lvng.customers;
       return null;
     end $$;
     create or replace function lvng_private.sights(p_table regclass, p_events lvng_private.row_event[]) returns text
     language sql stable return repeat('c', cardinality(p_events))`,
  );
  expect(named(report, 'alarm.created')).toEqual(
    by('app.alarms', ['Socket.io', 'SSE', 'GraphQL subscriptions', 'webhooks']),
  );
});
