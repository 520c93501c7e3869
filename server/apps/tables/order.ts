// The order of a list, and the cursor that goes on after a row in that order.
import { z } from 'zod';
import { join, raw, sql, type Sql } from '../../core/database/sql.ts';
import { invalid } from '../../core/errors.ts';
import { parseJson } from '../../core/json.ts';
import type { Column } from './catalog.ts';
import type { Table } from './table.ts';
import { isComparable } from './values.ts';

const MAX_ORDER_COLUMNS = 3;
const MAX_CURSOR_LENGTH = 2000;

export interface Term extends Pick<Column, 'name' | 'quoted' | 'castType' | 'isNullable'> {
  isDescending: boolean;
}

/** Stands in for the key of a shared table that has none. Only migrations move its rows. */
const PHYSICAL = { name: 'ctid', quoted: 'ctid', castType: 'tid', isNullable: false };

/** The columns that were asked for, and then those that leave no ties. */
export function orderOf(
  { readable, isShared, primaryKey }: Table,
  asked: string | undefined,
): Term[] {
  const find = (name: string): Column | undefined =>
    readable.find((column) => column.name === name);
  const words = (asked ?? (isShared ? '' : '-created_at'))
    .split(',')
    .map((word) => word.trim())
    .filter(Boolean);
  if (words.length > MAX_ORDER_COLUMNS)
    throw invalid('order', `must have at most ${MAX_ORDER_COLUMNS} columns`);
  const terms = words.map((word) => {
    const column = find(word.replace(/^[-+]/, ''));
    if (column && isComparable(column)) return { ...column, isDescending: word.startsWith('-') };
    const names = readable.filter(isComparable).map(({ name }) => name);
    throw invalid(
      'order',
      `must name one of these, with - before it for descending: ${names.join(', ')}`,
    );
  });
  const keys = (isShared ? primaryKey : ['created_at', 'id']).flatMap((name) => find(name) ?? []);
  const rest = (keys.length > 0 ? keys : [PHYSICAL]).filter(
    ({ name }) => !terms.some((term) => term.name === name),
  );
  return [
    ...terms,
    ...rest.map((column) => ({ ...column, isDescending: terms.at(-1)?.isDescending ?? false })),
  ];
}

// With the table's alias, a name means the column, and never what the statement shows under that name.
export const orderBy = (terms: Term[]): Sql =>
  raw(
    terms
      .map(({ quoted, isDescending }) => `listed.${quoted}${isDescending ? ' desc' : ''}`)
      .join(', '),
  );

export const positionOf = (terms: Term[]): Sql =>
  raw(`array[${terms.map(({ quoted }) => `${quoted}::text`).join(', ')}]`);

/** The rows after the one that has these values. Null sorts after every value, as in Postgres. */
export function after(terms: Term[], values: (string | null)[]): Sql {
  const sides = terms.map((term, index) => ({
    ...term,
    column: raw(`${term.quoted}::${term.castType}`),
    value: values[index] === null ? undefined : sql`${values[index]}::${raw(term.castType)}`,
  }));
  const [first] = sides;
  // Only a comparison of whole rows lets an index begin at the cursor.
  if (
    sides.every(
      (side) =>
        side.value &&
        side.isDescending === first?.isDescending &&
        (side.isDescending || !side.isNullable),
    )
  ) {
    const [columns, given] = [
      join(sides.map(({ column }) => column)),
      join(sides.map(({ value }) => value)),
    ];
    return sql`(${columns}) ${raw(first?.isDescending ? '<' : '>')} (${given})`;
  }
  return sides.reduceRight(
    (ifEqual, { column, value, isDescending }) => {
      if (!value)
        return sql`case when ${column} is null then ${ifEqual} else ${raw(String(isDescending))} end`;
      return sql`case when ${column} = ${value} then ${ifEqual} else coalesce(${column} ${raw(isDescending ? '<' : '>')} ${value}, ${raw(String(!isDescending))}) end`;
    },
    sql`false`,
  );
}

/** A page begins `skip` rows after the row that has `values`, or with none after the start. */
export interface Position {
  values: (string | null)[] | null;
  skip: number;
}

const cursorParts = z.tuple([
  z.string(),
  z.array(z.string().nullable()).nullable(),
  z.int().min(0),
]);

const nameOf = (terms: Term[]): string =>
  terms.map(({ name, isDescending }) => (isDescending ? '-' : '') + name).join();

/** When the last row's values are too long for a URL, the cursor counts from where its page began. */
export function cursorOf(
  terms: Term[],
  last: Position['values'],
  page: Position,
  length: number,
): string {
  const encode = ({ values, skip }: Position): string =>
    Buffer.from(JSON.stringify([nameOf(terms), values, skip])).toString('base64url');
  const cursor = encode({ values: last, skip: 0 });
  return cursor.length <= MAX_CURSOR_LENGTH
    ? cursor
    : encode({ ...page, skip: page.skip + length });
}

export function readCursor(terms: Term[], cursor: string): Position {
  try {
    const [name, values, skip] = cursorParts.parse(
      parseJson(Buffer.from(cursor, 'base64url').toString()),
    );
    if (name === nameOf(terms) && (!values || values.length === terms.length))
      return { values, skip };
  } catch {
    // The refusal below fits whatever is wrong with it.
  }
  throw invalid('cursor', 'must be the cursor of an earlier page in the same order');
}
