// Random schemas for an app, each with a model of who sees which row.
import * as fc from 'fast-check';
import { flatNameOf, stemOf } from '../../../server/apps/tables/names.ts';
import { configOf } from '../folders.ts';

const TABLE_NAMES = [
  ['projects', 'time_entries', 'people', 'news', 'series', 'statuses', 'data', 'a', 'indices'],
  [
    'tasks',
    'users',
    'customers',
    'messages',
    'query',
    'nodes',
    'types',
    'edges',
    'filters',
    'results',
  ],
  [
    'order',
    'select',
    'table',
    'Line Items',
    'données',
    'camelCase',
    '2fa_codes',
    'x-y',
    "it's",
    '注文',
  ],
  ['listed', 'given', 'present', 'page', 'constructor', 'inputs', 'patches'],
].flat();

const COLUMN_NAMES = [
  ['name', 'title', 'code', 'type', 'data', 'value', 'number', 'position', 'result', 'a'],
  ['order', 'limit', 'offset', 'search', 'cursor', 'select', 'user', 'row', 'from', 'and', 'not'],
  [
    'First Name',
    'größe',
    '1st',
    'camelCase',
    'camel_case',
    'x-y',
    "it's",
    'a"b',
    '名前',
    '50%',
    '$1',
    '_x',
    'a[b]',
  ],
  [
    'constructor',
    'toString',
    'nodes',
    'filter',
    'patch',
    'input',
    'client_mutation_id',
    'customer',
  ],
  ['listed', 'given', 'shown', 'page', 'present', 'primary_key', 'natural', 'node_id', 'row_id'],
].flat();

/** `#` stands for the column. The second list has those that cannot be in a unique key. */
const KEY_TYPES = [
  [
    'text',
    'varchar(40)',
    'varchar(3)',
    'char(5)',
    'uuid',
    'smallint',
    'integer',
    'bigint',
    'numeric',
    'numeric(7,2)',
  ],
  [
    'real',
    'float8',
    'date',
    'timestamptz',
    'timestamp',
    'time',
    'interval',
    'inet',
    'bytea',
    'app.code',
    'app.amount',
  ],
  [
    "text check (# ~ '^[a-z]{2}_\\d+$')",
    'text check (length(#) between 3 and 8)',
    'integer check (# between 10 and 5000)',
  ],
].flat();
const OTHER_TYPES = [
  [
    'boolean',
    'boolean default false',
    'json',
    'jsonb',
    'app.mood',
    'app.odd_mood',
    'app.good_mood',
    'app.mood[]',
    'text[]',
  ],
  [
    'bigint[]',
    'uuid[]',
    'date[]',
    'app.code[]',
    'int4range',
    'daterange',
    'money',
    'point',
    'macaddr',
    'timetz',
    'tsvector',
  ],
  [
    "text check (# in ('low', 'high'))",
    'integer generated always as identity',
    'lvng_api.user_ref',
    'integer generated always as (1) stored',
  ],
].flat();

const TYPES = `
  create type app.mood as enum ('good', 'bad', 'so_so');
  create type app.odd_mood as enum ('in progress', '1st', 'true', 'Ünï', '');
  create domain app.good_mood as app.mood check (value <> 'bad');
  create domain app.code as text check (value ~ '^[A-Z]{2}[0-9]{4}$');
  create domain app.amount as numeric(10,2) check (value >= 0);`;

const ME = '(select lvng_api.user_id())';
const ADMIN = '(select lvng_api.is_admin())';
const isAdmin = (user) => user.role !== 'member';

/** `sees` is the model, and `member` what the access matrix must say that a member reads. */
export const RULES = {
  none: { policies: [], sees: () => true, member: 'all' },
  own: {
    policies: [`using (author_id = ${ME})`],
    sees: (user, row) => row.author_id === user.userId,
    member: 'some',
  },
  ownOrFlagged: {
    policies: [`using (author_id = ${ME})`, 'for select using (is_flagged)'],
    sees: (user, row) => row.author_id === user.userId || row.is_flagged,
    member: 'some',
  },
  flaggedForAdmins: {
    policies: [`as restrictive using (not is_flagged or ${ADMIN})`],
    sees: (user, row) => !row.is_flagged || isAdmin(user),
    member: 'some',
  },
  admins: { policies: [`using (${ADMIN})`], sees: isAdmin, member: 'none' },
};

const column = fc.record({
  name: fc.constantFrom(...COLUMN_NAMES),
  type: fc.constantFrom(...KEY_TYPES, ...OTHER_TYPES),
  isRequired: fc.boolean(),
  isUnique: fc.nat(3).map((number) => number === 0),
});

const reference = fc.record({
  target: fc.nat(),
  name: fc.constantFrom(
    'parent_id',
    'owner_id',
    'other',
    'Linked To',
    'nodes_id',
    undefined,
    undefined,
  ),
  isRequired: fc.boolean(),
  isUnique: fc.nat(5).map((number) => number === 0),
  onDelete: fc.constantFrom('', 'on delete cascade', 'on delete restrict'),
});

const table = fc.record({
  name: fc.constantFrom(...TABLE_NAMES),
  columns: fc.uniqueArray(column, { maxLength: 7, minLength: 1, selector: ({ name }) => name }),
  references: fc.uniqueArray(reference, { maxLength: 2, selector: ({ name }) => name }),
  rule: fc.constantFrom(...(Object.keys(RULES) as (keyof typeof RULES)[])),
  hasWorkspace: fc.boolean(),
  isSearched: fc.boolean(),
});

/** Two tables that would share a name are refused, which another test shows. */
export const schemas = fc.uniqueArray(table, {
  minLength: 2,
  maxLength: 3,
  selector: ({ name }) => stemOf(flatNameOf(name)),
});

type Schema = typeof schemas extends fc.Arbitrary<infer Value> ? Value : never;

const quoted = (name: string) => `"${name.replaceAll('"', '""')}"`;
const relationOf = ({ name }: { name: string }) => `app.${quoted(name)}`;

function tableSql(table: Schema[number]) {
  const columns = table.columns.map(({ name, type, isRequired, isUnique }) =>
    [
      quoted(name),
      type.replace('#', () => quoted(name)),
      isRequired ? 'not null' : '',
      isUnique && KEY_TYPES.includes(type) ? 'unique' : '',
    ].join(' '),
  );
  return `
    create table ${relationOf(table)} (
      ${columns.join(',\n      ')},
      ${table.hasWorkspace ? 'workspace_id lvng_api.workspace_ref not null,' : ''}
      author_id lvng_api.user_ref not null default lvng_api.user_id(), is_flagged boolean not null default false
    );
    select lvng_api.tenant_table('${relationOf(table).replaceAll("'", "''")}');`;
}

/** A reference to the table itself or to a later one may be null, so that every cycle has a way in. */
const referencesSql = (schema: Schema) =>
  schema.flatMap((table, place) =>
    table.references.map(({ target, name, isRequired, isUnique, onDelete }) => {
      const other = schema[target % schema.length];
      const rules = [
        isRequired && target % schema.length < place ? 'not null' : '',
        isUnique && !isRequired ? 'unique' : '',
      ];
      return `alter table ${relationOf(table)} add ${quoted(name ?? `${other.name}_ref_id`)} uuid ${rules.join(' ')} references ${relationOf(other)} ${onDelete};`;
    }),
  );

export function filesOf(schema: Schema) {
  const resources = schema.map(({ name, columns, isSearched }) => ({
    table: name,
    search: columns
      .filter(({ type }) => isSearched && /^(text|varchar)(?!\[)/.test(type))
      .map(({ name }) => name),
  }));
  const policies = schema
    .filter(({ rule }) => rule !== 'none')
    .map((table) => [
      `policies/${table.name}.sql`,
      RULES[table.rule].policies
        .map((rule, index) => `create policy "Rule ${index}" on ${relationOf(table)} ${rule};`)
        .join('\n'),
    ]);
  return {
    'db/1-tables.sql': [TYPES, ...schema.map(tableSql)].join('\n'),
    'db/2-references.sql': referencesSql(schema).join('\n'),
    'lvng.config.ts': configOf(`{ resources: ${JSON.stringify(resources)} }`),
    ...Object.fromEntries(policies),
  };
}
