import { expect, test } from 'vitest';
import { accessDocument } from '../../../server/apps/verify/access.ts';
import { linesOf } from '../../../server/apps/verify/report.ts';
import { configOf, newFolder, tableOf } from '../folders.ts';
import { serve, verified } from './serve.ts';

const ME = '(select lvng_api.user_id())';
const ADMIN = '(select lvng_api.is_admin())';

/** These tests are about rows and rules, so they leave the routes out. */
const withoutRoutes = (tables: string[], samples = '{}') =>
  configOf(`{
    resources: ${JSON.stringify(tables)}.map((table) => defineResource(table, { operations: [], events: false, sample: (${samples})[table] })),
  }`);

test('an app with strict rules passes, and the report says what had no control', async () => {
  const report = await verified({
    'db/1.sql':
      tableOf(
        'tickets',
        `title text not null, open boolean not null default true, author_id lvng_api.user_ref not null default lvng_api.user_id()`,
      ) + tableOf('salaries', 'amount numeric(8,2) not null'),
    'policies/tickets.sql': `create policy "Authors" on app.tickets using (author_id = ${ME});`,
    'policies/salaries.sql': `create policy "Admins read" on app.salaries for select using (${ADMIN});`,
    'lvng.config.ts': configOf(
      `{ operations: [close, redeem], events: ['ticket.closed'], resources: [defineResource('tickets', { search: ['title'] }), defineResource('salaries', { operations: ['list', 'delete'] })] }`,
      `const close = defineOperation({
        name: 'tickets_close', summary: 'Close', method: 'POST', path: '/api/app/tickets/:id/close', access: { scope: 'tickets:write' },
        body: z.object({ note: z.string().min(1) }),
        async handler({ db, params, body, emit }) {
          const [ticket] = await db.query(sql\`update app.tickets set title = \${body.note} where id = \${params.id} returning *\`);
          if (!ticket) throw refuse(404, 'There is no ticket ' + params.id);
          await emit('ticket.closed', ticket);
          return ticket;
        },
      });
      const redeem = defineOperation({
        name: 'redeem', summary: 'Redeem', method: 'POST', path: '/api/app/redeem', access: { scope: 'write' },
        body: z.object({ voucher: z.string().regex(/^[A-Z]{4}$/) }),
        handler() { throw refuse(404, 'No such voucher'); },
      });`,
    ),
  });
  expect(linesOf(report)).toEqual([
    expect.stringContaining('had no control'),
    '  salaries_delete, by REST, GraphQL, MCP, actions: No role may delete a row',
    '  redeem, by REST, GraphQL, MCP, actions: No such voucher',
    '',
    expect.stringMatching(/^Nothing crossed between customers, in 2 tables and \d{3} calls\.$/),
  ]);
});

test('the access matrix tells all from some and none, and is the same on every run', async () => {
  const author = 'author_id lvng_api.user_ref not null default lvng_api.user_id()';
  const { verify } = await serve(
    newFolder({
      'db/1.sql': `
        create type app.state as enum ('draft', 'review', 'live');
        ${tableOf('notes', `${author}, is_shared boolean not null default false, secret text`)}
        ${tableOf('replies', 'note_id uuid not null references app.notes, is_internal boolean not null default false')}
        ${tableOf('posts', `state app.state not null default 'draft', audience text not null, price integer not null, removed_at timestamptz`)}`,
      'policies/notes.sql': `
        create policy "Own" on app.notes using (author_id = ${ME});
        create policy "Shared" on app.notes for select using (is_shared);
        grant select (author_id, is_shared), insert, update on app.notes to lvng_request;`,
      'policies/replies.sql': `create policy "Internal" on app.replies using (not is_internal or ${ADMIN});`,
      'policies/posts.sql': `
        create policy "Owners" on app.posts using ((select lvng_api.role()) = 'owner');
        create policy "Live" on app.posts for select using (state = 'live' and audience = 'staff' and removed_at is null);
        create policy "Cheap" on app.posts for delete using (${ADMIN} and price > 5000);`,
      'lvng.config.ts': withoutRoutes(['notes', 'replies', 'posts']),
    }),
  );
  const document = accessDocument((await verify()).access);
  expect(document.slice(document.indexOf('## '))).toBe(`## \`app.notes\`

| Role   | Read   | Create | Update | Delete |
| ------ | ------ | ------ | ------ | ------ |
| owner  | some   | some   | some   | none   |
| admin  | some   | some   | some   | none   |
| member | some   | some   | some   | none   |

No request reads \`secret\`.

## \`app.posts\`

| Role   | Read   | Create | Update | Delete |
| ------ | ------ | ------ | ------ | ------ |
| owner  | all    | all    | all    | all    |
| admin  | some   | none   | none   | some   |
| member | some   | none   | none   | none   |

## \`app.replies\`

| Role   | Read   | Create | Update | Delete |
| ------ | ------ | ------ | ------ | ------ |
| owner  | all    | all    | all    | all    |
| admin  | all    | all    | all    | all    |
| member | some   | some   | some   | some   |
`);
  expect(accessDocument((await verify()).access)).toBe(document);
});

test('it makes rows for checks, domains, cycles and keys that have little room', async () => {
  const tables = [
    'checked',
    'teams',
    'players',
    'hens',
    'eggs',
    'twigs',
    'settings',
    'seats',
    'bookings',
  ];
  const report = await verified({
    'db/1.sql': `
      create domain app.sku as text check (value ~ '^[A-Z]{3}-\\d{4}$');
      create table app.units (code char(2) primary key check (code = upper(code)));
      select lvng_api.shared_table('app.units');
      ${tableOf(
        'checked',
        `sku app.sku not null unique, skus app.sku[] not null check (cardinality(skus) between 2 and 3), unit char(2) not null references app.units,
         percent smallint not null check (percent between 90 and 100), debt numeric(5,2) not null check (debt < 0), share real not null check (share > 0 and share < 1),
         name text not null check (btrim(name) <> '' and length(name) between 20 and 30), kind text not null check (kind in ('a', 'b')),
         email text not null check (email like '%@%'), path text not null check (path like '/docs/%'), hex text not null check (hex ~* '^#[[:xdigit:]]{6}$'),
         starts date not null check (starts > current_date), ends date not null, check (ends < starts), doc jsonb not null check (doc ? 'version'),
         a integer, b integer, check (num_nonnulls(a, b) = 1), at time not null, mac macaddr not null, spot point not null, words tsvector not null`,
      )}
      ${tableOf('teams', 'captain_id uuid')}
      ${tableOf('players', 'team_id uuid not null references app.teams')}
      alter table app.teams add foreign key (captain_id) references app.players;
      ${tableOf('hens', 'egg_id uuid not null')}
      ${tableOf('eggs', 'hen_id uuid not null references app.hens')}
      alter table app.hens add foreign key (egg_id) references app.eggs deferrable;
      ${tableOf('twigs', 'id uuid primary key default gen_random_uuid(), root_id uuid not null references app.twigs')}
      ${tableOf('settings', 'only_row boolean not null default true unique check (only_row)')}
      ${tableOf('seats', 'team_id uuid references app.teams, user_id lvng_api.user_ref, primary key (team_id, user_id)')}
      ${tableOf('bookings', 'during tstzrange not null, exclude using gist (during with &&)')}
      create table app_private.tokens (team_id uuid not null references app.teams, token bytea not null);
      select lvng_api.tenant_table('app_private.tokens');`,
    'lvng.config.ts': withoutRoutes(tables),
  });
  expect(report).toMatchObject({ leaks: [], uncontrolled: [] });
  expect(
    Object.fromEntries(report.access.map(({ table, roles }) => [table, roles.member.read])),
  ).toEqual(
    Object.fromEntries(
      [...tables, 'units']
        .map((table) => [`app.${table}`, 'all'])
        .concat([['app_private.tokens', 'all']]),
    ),
  );
});

test('it fails on a table that it cannot fill, and a sample mends that', async () => {
  const files = {
    'db/1.sql': tableOf('cards', 'number bigint not null unique check (number % 9973 = 4242 + 17)'),
  };
  await expect(verified(files)).rejects.toThrow(
    /cannot make a row of app\.cards: .*"cards_number_check".*defineResource\('cards', \{ sample: \(number\) => \(\{ number: … \}\) \}\)/,
  );
  const mistyped = withoutRoutes(['cards'], '{ cards: { numbr: 4259 } }');
  await expect(verified({ ...files, 'lvng.config.ts': mistyped })).rejects.toThrow(
    "defineResource('cards') has numbr in its sample",
  );
  const sampled = withoutRoutes(
    ['cards'],
    '{ cards: (number) => ({ number: number * 9973 + 4259 }) }',
  );
  expect((await verified({ ...files, 'lvng.config.ts': sampled })).access).toMatchObject([
    { table: 'app.cards', roles: { member: { read: 'all' } } },
  ]);
});
