// A list's filters: `?code=X` and `?hours[gte]=2` in a URL, or `{hours: {gte: 2}}` in a tool's arguments.
import { z } from 'zod';
import { raw, sql, type Sql } from '../../core/database/sql.ts';
import { invalid } from '../../core/errors.ts';
import { isJsonObject } from '../../core/json.ts';
import { asJsonSchema } from '../../core/operations/as-json-schema.ts';
import { queryFlag } from '../../core/operations/fields.ts';
import { readList } from '../../core/operations/query-text.ts';
import { parse } from '../../core/operations/validate.ts';
import type { Column } from './catalog.ts';
import { codecOf, isComparable } from './values.ts';

export const MAX_VALUES_IN = 200;

const COMPARISONS = { eq: '=', ne: 'is distinct from', gt: '>', gte: '>=', lt: '<', lte: '<=' };

type Operator = keyof typeof COMPARISONS | 'in' | 'null';

export interface Filter {
  column: Column;
  operator: Operator;
  value: unknown;
}

/** A column that has one of these names is filtered with brackets: `?order[eq]=1`. */
const CONTROLS = [
  'order',
  'limit',
  'offset',
  'cursor',
  'search',
  'with_total',
  'api_key',
  'signature',
];

export const parameterOf = (column: string): string =>
  CONTROLS.includes(column) ? `_${column}` : column;

/** An array is filtered by an item that it holds. */
export function operatorsOf(column: Column): Operator[] {
  if (isComparable(column)) return ['eq', 'ne', 'gt', 'gte', 'lt', 'lte', 'in', 'null'];
  return isComparable({ ...column, isArray: false }) ? ['eq', 'in', 'null'] : ['null'];
}

/** Gathers `hours[gte]` and `hours[lt]` under `hours`, and leaves out the credentials that a URL may hold. */
export function gatherFilters(query: Record<string, unknown>): Record<string, unknown> {
  const gathered = new Map<string, unknown>();
  const entries = Object.entries(query).filter(([key]) => key !== 'api_key' && key !== 'signature');
  for (const [key, value] of entries.sort(([a], [b]) => a.length - b.length)) {
    const [, column, operator] = /^(.+)\[(\w*)\]$/s.exec(key) ?? [];
    if (column === undefined || operator === undefined) {
      gathered.set(key, value);
      continue;
    }
    const earlier = gathered.get(parameterOf(column));
    const others = isJsonObject(earlier) ? earlier : earlier === undefined ? {} : { eq: earlier };
    gathered.set(parameterOf(column), { ...others, [operator]: value });
  }
  return Object.fromEntries(gathered);
}

function readValue(column: Column, given: unknown, field: string): unknown {
  const text = typeof given === 'number' || typeof given === 'boolean' ? String(given) : given;
  if (Array.isArray(text))
    throw invalid(field, `takes one value: for several, write ${column.name}[in]=a,b`);
  const isNumber =
    /^(int[24]|float[48])$/.test(column.type) && typeof text === 'string' && text.trim() !== '';
  const schema = column.type === 'bool' ? queryFlag : codecOf({ ...column, maxLength: null }).input;
  return parse(z.object({ [field]: schema }), { [field]: isNumber ? Number(text) : text })[field];
}

function readFilter(column: Column, operator: string, given: unknown, field: string): Filter {
  const known = operatorsOf(column);
  if (!known.includes(operator as Operator))
    throw invalid(field, `is no filter of this column, which takes: ${known.join(', ')}`);
  const filter = { column, operator: operator as Operator };
  if (operator === 'null')
    return { ...filter, value: readValue({ ...column, type: 'bool' }, given, field) };
  if (operator !== 'in') return { ...filter, value: readValue(column, given, field) };
  const values = readList(given);
  if (values.length > MAX_VALUES_IN)
    throw invalid(field, `must have at most ${MAX_VALUES_IN} values`);
  return { ...filter, value: values.map((each) => readValue(column, each, field)) };
}

export function filtersIn(columns: Column[], query: Record<string, unknown>): Filter[] {
  return columns.flatMap((column) => {
    const given = Object.hasOwn(query, parameterOf(column.name))
      ? query[parameterOf(column.name)]
      : undefined;
    if (given === undefined) return [];
    if (!isJsonObject(given)) return readFilter(column, 'eq', given, column.name);
    return Object.entries(given).map(([operator, value]) =>
      readFilter(column, operator, value, `${column.name}[${operator}]`),
    );
  });
}

export function conditionOf({ column, operator, value }: Filter): Sql {
  const [name, type] = [raw(column.quoted), raw(column.castType)];
  if (operator === 'null') return sql`${name} is ${raw(value ? '' : 'not ')}null`;
  if (column.isArray) return sql`${name}::${type}[] && ${[value].flat()}::${type}[]`;
  // A domain over an enum has no operators of its own.
  const operand = column.values && column.domain ? sql`${name}::${type}` : name;
  if (operator === 'in') return sql`${operand} = any (${value}::${type}[])`;
  return sql`${operand} ${raw(COMPARISONS[operator])} ${value}::${type}`;
}

const documented = new Map<string, z.ZodType>();

/** What documents say of a column's filter. `filtersIn` does the checking, and names the operator that is wrong. */
export function filterSchemaOf(column: Column): z.ZodType {
  const kind = JSON.stringify([column.type, column.values, column.isArray]);
  const known = documented.get(kind);
  if (known) return known;
  const { description: _general, ...value } = asJsonSchema(
    codecOf({ ...column, maxLength: null }).input,
  );
  const operands = { in: { type: 'array', items: value }, null: { type: 'boolean' } } as Partial<
    Record<Operator, object>
  >;
  const operators = operatorsOf(column);
  const properties = Object.fromEntries(
    operators.map((operator) => [operator, operands[operator] ?? value]),
  );
  const anyOf = [
    ...(operators.includes('eq') ? [value] : []),
    { type: 'object', properties, additionalProperties: false },
  ];
  const schema = z.unknown().meta({ anyOf, 'x-is-filter': true }).optional();
  documented.set(kind, schema);
  return schema;
}
