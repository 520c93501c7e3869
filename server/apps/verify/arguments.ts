// Makes up the arguments of an operation, an action or a function, so that they name a customer's rows.
import type { JsonSchema } from '../../core/operations/as-json-schema.ts';
import { singularOf, snakeCase } from '../tables/names.ts';
import { isWord } from './canaries.ts';
import type { Party, User } from './parties.ts';
import { foreignKeysOf } from './rows/constraints.ts';
import { textMatching } from './rows/literals.ts';
import type { Values } from './rows/slots.ts';
import type { Scene } from './scene.ts';

/** One row that arguments may name. */
export interface Target {
  relation: string;
  /** What an argument for it is called, such as `project` for `project_id`. */
  names: string[];
  row: Values;
  /** Of another row, for a second argument of the same table, as in a merge. */
  otherId?: string;
  /** The rightful caller. */
  user: User;
}

const MAX_DEPTH = 6;

const FORMATS: Partial<Record<string, string>> = {
  email: 'someone@example.com',
  uri: 'https://example.com/',
  date: '2026-01-31',
  'date-time': '2026-01-31T09:30:00Z',
  time: '09:30:00',
  duration: 'PT1H',
  ipv4: '192.0.2.1',
};

/** `p_project_id`, `projectIds` and `project` are all `project`. */
const stemOf = (name: string): string =>
  singularOf(snakeCase(name).replace(/^(p|in|arg)_|(^|_)ids?$/g, ''));

/** Two rows that have the same nulls are likely to be in the same state. */
const nullsOf = (row: Values = {}): string =>
  Object.values(row)
    .map((value) => value === null)
    .join();

/** A row of each tenant table, and the customer's built-in ids. A higher `turn` gives other rows. */
export async function targetsIn(
  { factory, tables }: Scene,
  party: Party,
  turn: number,
): Promise<Target[]> {
  const targets: Target[] = [];
  for (const table of tables.filter(({ isShared }) => !isShared)) {
    const rows = await factory.rowsOf(table, party.id);
    const row = rows[turn % rows.length] ?? (await factory.make(table, party.owner));
    const user = (row && factory.authorOf(row)) ?? party.owner;
    const alike = rows.filter((other) => other !== row && nullsOf(other) === nullsOf(row));
    const otherId = (alike.find((other) => factory.authorOf(other) === user) ?? alike[0])?.id;
    if (row)
      targets.push({ relation: table.relation, names: [stemOf(table.table)], row, otherId, user });
  }
  const builtIn = (relation: string, id: string, names: string[]): Target => ({
    relation,
    names,
    row: { id },
    user: party.owner,
  });
  targets.push(
    builtIn('lvng.customers', party.id, ['customer', 'tenant', 'organization']),
    builtIn('lvng.users', party.owner.userId, ['user']),
    builtIn('lvng.workspaces', party.workspaceId, ['workspace']),
  );
  // `assignee_id` names whatever a column of that name refers to.
  for (const { columns, reference } of tables.flatMap(foreignKeysOf)) {
    const target = targets.find(({ relation }) => relation === reference.relation);
    if (reference.columns.join() === 'id') target?.names.push(...columns.map(stemOf));
  }
  return targets;
}

export interface Aim {
  targets: Target[];
  /** The table of an argument whose name does not tell. */
  focus: Target;
  /** Ids that may be left out are sent too. */
  isFull: boolean;
  /** A text of the row may be a secret that rightly opens it, such as the token of a public link. */
  isOnlyIds?: boolean;
}

function namedBy(name: string, { targets }: Aim): Target | undefined {
  const stem = stemOf(name);
  return (
    targets.find(({ names }) => names[0] === stem) ??
    targets.find(({ names }) => names.some((each) => stem === each || stem.endsWith(`_${each}`)))
  );
}

const isId = ({ format }: JsonSchema, name: string): boolean =>
  format === 'uuid' || (!format && /(^|_)ids?$/.test(snakeCase(name)));

/** The value of the column that has the argument's name. */
function columnValue(name: string, { focus, targets, isOnlyIds }: Aim): unknown {
  if (isOnlyIds) return undefined;
  const column = snakeCase(name).replace(/^p_/, '');
  return [focus, ...targets].find(({ row }) => Object.hasOwn(row, column))?.row[column];
}

function textFor(schema: JsonSchema, name: string, aim: Aim): unknown {
  const named = namedBy(name, aim);
  const { format = '', pattern, minLength = 0, maxLength = Infinity } = schema;
  const known = columnValue(name, aim);
  const word = aim.isOnlyIds ? undefined : Object.values(aim.focus.row).find(isWord);
  const fitting = [
    known,
    named?.row.id,
    word,
    'text'.padEnd(minLength, 'x').slice(0, maxLength),
  ].find(
    (text) =>
      typeof text === 'string' &&
      text.length >= minLength &&
      text.length <= maxLength &&
      (!pattern || new RegExp(pattern).test(text)),
  );
  return FORMATS[format] ?? fitting ?? textMatching(pattern ?? '', 1);
}

function numberFor(schema: JsonSchema, name: string, aim: Aim): number {
  const { minimum = -Infinity, maximum = Infinity, exclusiveMinimum, exclusiveMaximum } = schema;
  const low = typeof exclusiveMinimum === 'number' ? exclusiveMinimum + 1 : minimum;
  const high = typeof exclusiveMaximum === 'number' ? exclusiveMaximum - 1 : maximum;
  const wanted = Math.round(Number(columnValue(name, aim))) || 1;
  return Math.min(Math.max(wanted, low), high);
}

export function argumentsFor(root: JsonSchema, aim: Aim): Values {
  const used = new Set<Target>();
  function idFor(name: string): unknown {
    const target = namedBy(name, aim) ?? aim.focus;
    const id = (used.has(target) && target.otherId) || target.row.id;
    used.add(target);
    return id;
  }

  function valueFor(given: unknown, name: string, depth: number): unknown {
    const schema = (typeof given === 'object' && given ? given : {}) as JsonSchema;
    const inner = schema.$ref
      ? root.$defs?.[schema.$ref.replace(/.*\//, '')]
      : (schema.anyOf ?? schema.oneOf ?? schema.allOf)?.[0];
    if (depth > MAX_DEPTH) return null;
    if (inner) return valueFor(inner, name, depth + 1);
    if (schema.const !== undefined || schema.enum) return schema.const ?? schema.enum?.[0];
    switch ([schema.type].flat()[0]) {
      case 'object':
        return objectFor(schema, depth);
      case 'array':
        return Array.from({ length: schema.minItems || 1 }, () =>
          valueFor(schema.items, name, depth + 1),
        );
      case 'integer':
      case 'number':
        return numberFor(schema, name, aim);
      case 'boolean':
        return true;
      default:
        return isId(schema, name) ? idFor(name) : textFor(schema, name, aim);
    }
  }

  function objectFor({ properties = {}, required = [] }: JsonSchema, depth: number): Values {
    const isSent = ([name, schema]: [string, unknown]): boolean =>
      required.includes(name) ||
      (aim.isFull && (isId({}, name) || JSON.stringify(schema).includes('"uuid"')));
    return Object.fromEntries(
      Object.entries(properties)
        .filter(isSent)
        .map(([name, schema]) => [name, valueFor(schema, name, depth + 1)]),
    );
  }

  return objectFor(root, 0);
}

/** The aims that give different arguments. Those at a table that `name` mentions come first. */
export function aimsAt(
  targets: Target[],
  schema: JsonSchema,
  name: string,
  isOnlyIds = false,
): Aim[] {
  const isMentioned = ({ names }: Target): number => Number(name.includes(names[0] ?? ''));
  const aims = targets
    .toSorted((a, b) => isMentioned(b) - isMentioned(a))
    .flatMap((focus) => [true, false].map((isFull) => ({ targets, focus, isFull, isOnlyIds })));
  const bySent = Map.groupBy(aims, (aim) => JSON.stringify(argumentsFor(schema, aim)));
  return [...bySent.values()].flatMap((same) => same.slice(0, 1));
}

/** The same aim at other rows. */
export const aimedAt = (targets: Target[], aim: Aim): Aim => ({
  ...aim,
  targets,
  focus: targets.find(({ relation }) => relation === aim.focus.relation) ?? aim.focus,
});

/** The victim's arguments, the intruder's own, and its own with one of the victim's among them. */
export function intrusionsOf(theirs: Values, own: Values): Values[] {
  const mixed = Object.keys(theirs).map((name) => ({ ...own, [name]: theirs[name] }));
  return [...new Map([theirs, own, ...mixed].map((args) => [JSON.stringify(args), args])).values()];
}
