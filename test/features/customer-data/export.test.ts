import { expect, test } from 'vitest';
import { rowsOf, tenantTables } from '../../isolation/tables.ts';
import { buildWorld, serverForSamples, tracesIn } from '../../isolation/world.ts';
import { connectMcp, toolNames } from '../../support/mcp.ts';
import { newColleague, newKey, newOwner, type Person } from '../../support/people.ts';
import { eventually } from '../../support/process.ts';

const server = await serverForSamples();
const { victim, other } = await buildWorld(server);
const pathOf = (owner: Person) => `/customers/${owner.customerId}/export`;
const exportOf = (owner: Person) => owner.get(pathOf(owner));

test('it holds every row of every table in the schema lvng, one a line', async () => {
  const { body, text, headers } = await exportOf(victim.owner);
  const tables = (await tenantTables(server.database)).filter(
    ({ name, isView }) => name.startsWith('lvng.') && !isView,
  );
  const stored = await rowsOf(server.database, tables, victim.owner.customerId);
  expect(
    Object.keys(body.tables)
      .map((name) => `lvng.${name}`)
      .sort(),
  ).toEqual(Object.keys(stored).sort());
  // An agent's membership is bookkeeping that no request reads. The agent itself is in `agents`.
  stored['lvng.memberships'] = stored['lvng.memberships'].filter(({ kind }) => kind !== 'agent');
  // Each person's unread counts are private to them.
  stored['lvng.seen_counts'] = stored['lvng.seen_counts'].filter(
    ({ user_id }) => user_id === victim.owner.id,
  );
  for (const [name, rows] of Object.entries(stored)) {
    expect(rows, name).not.toEqual([]);
    expect.soft(body.tables[name.slice(5)], name).toHaveLength(rows.length);
  }
  expect(body.tables.messages).toContainEqual(
    expect.objectContaining({ id: victim.ids.messages, content: `${victim.marker}-private` }),
  );
  expect(text.split('\n').filter((line) => /^\{.*\},?$/.test(line))).toHaveLength(
    Object.values(stored).flat().length,
  );
  expect(headers.get('content-disposition')).toContain(`customer-${victim.owner.customerId}.json`);
  expect(tracesIn(text, other.traces)).toEqual([]);
});

test('it holds no secret, hash or ciphertext', async () => {
  const { owner } = victim;
  const key = await newKey(owner);
  await owner.create('/tools', {
    name: 'guarded',
    url: owner.url,
    headers: { authorization: 'a header secret' },
  });
  const columns = await server.database.query(`
    select attrelid::regclass::text as name, attname from pg_attribute join pg_class c on c.oid = attrelid
    where relnamespace = 'lvng_private'::regnamespace and relkind = 'r' and atttypid in ('bytea'::regtype, 'lvng_private.sealed'::regtype)`);
  const stored = await server.database.query(
    columns
      .map(
        ({ name, attname }) =>
          `select encode(${attname}, 'hex') as hex from ${name} where length(${attname}) > 0`,
      )
      .join(' union '),
  );
  expect(stored.length).toBeGreaterThan(10);
  const secrets = [
    key.secret,
    victim.invitation.token,
    'of a workspace',
    'a header secret',
    ...stored.map(({ hex }) => hex),
  ];
  expect(tracesIn((await exportOf(owner)).text, secrets)).toEqual([]);
});

test('what is private to others stays private, and only a signed-in owner may ask', async () => {
  const { owner, outsider, partner } = victim;
  const { text } = await exportOf(await newColleague(owner, 'owner'));
  expect(text).toContain(victim.ids.artifacts);
  expect(tracesIn(text, victim.privateTraces)).toEqual([]);
  for (const caller of [outsider, partner, await newKey(owner, { scopes: ['admin'] })])
    expect((await caller.get(pathOf(owner))).status).toBe(403);
  expect(
    (await toolNames(await connectMcp(owner))).filter((name) => name.startsWith('customers_')),
  ).toEqual([]);
});

test.each([
  ['keyed', ', primary key (customer_id, number)'],
  ['nullable', ', unique nulls not distinct (customer_id, secret, number)'],
  ['keyless', ''],
])('a new table is in it by existing, whole across pages: %s', async (name, key) => {
  const owner = await newOwner(server);
  await server.database.query(`
    create table lvng.${name} (customer_id uuid not null, number int not null, r json, secret lvng_private.sealed ${key});
    alter table lvng.${name} enable row level security, force row level security;
    create policy own on lvng.${name} to lvng_request using (customer_id = (select lvng_private.customer_id()));
    grant select on lvng.${name} to lvng_request;
    insert into lvng.${name} select id, n, format(E'[\\n"%s"]', repeat('x', case when n < 8 then 900000 else 1 end))::json
    from generate_series(1, 5000) n, unnest('{${owner.customerId}, ${other.owner.customerId}}'::uuid[]) id`);
  const rows = (await exportOf(owner)).body.tables[name];
  expect(rows.map(({ number }) => number).sort((a, b) => a - b)).toEqual(
    Array.from({ length: 5000 }, (_, index) => index + 1),
  );
  expect(Object.keys(rows[0])).toEqual(['customer_id', 'number', 'r']);
});

test('a customer has two at a time, and one whose owner steps down is cut off', async () => {
  const first = await newOwner(server);
  const owner = await newColleague(first, 'owner');
  await server.database.query(
    `insert into lvng.audit_entries (customer_id, action, resource_type, resource_id, changes)
     select $1, repeat('x', 500000), '', $1, '{}' from generate_series(1, 200)`,
    [owner.customerId],
  );
  const start = () =>
    fetch(`${server.url}/api/v2${pathOf(owner)}`, {
      headers: { ...owner.headers, 'accept-encoding': 'identity' },
    });
  const [one, two] = [await start(), await start()];
  expect((await exportOf(owner)).status).toBe(429);
  await two.body.cancel();
  await eventually(async () => expect((await owner.send('HEAD', pathOf(owner))).status).toBe(200));

  await first.ok('PATCH', `/members/${owner.id}`, { role: 'admin' });
  await expect(one.text()).rejects.toThrow('terminated');
});
