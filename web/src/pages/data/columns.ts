// Chooses the order of a table's columns, and the text by which a person knows a row.
import type { Row } from '../../data/rows.ts';
import type { Column, Table } from '../../data/tables.ts';

const NAMING = ['name', 'title', 'subject', 'label', 'display_name', 'full_name', 'code', 'email'];
const LAST = ['created_at', 'updated_at', 'id'];
const MAX_LABEL_LENGTH = 80;
const MAX_FACTS_IN_LABEL = 2;

export const isText = ({ type }: Column): boolean => /^(text|varchar|bpchar|citext)$/.test(type);

export const isNumber = ({ type }: Column): boolean => /^(int[248]|float[48]|numeric)$/.test(type);

/** Such as "time entry". */
export const nounOf = ({ singular }: Table): string =>
  singular.replace(/^app_/, '').replaceAll('_', ' ');

/** The columns that can name a row, best first. */
export function namingColumnsOf({ columns, search }: Table): Column[] {
  const texts = columns.filter(
    (each) => each.can_read && isText(each) && !each.is_array && !each.references,
  );
  const preferred = [...NAMING, ...search].flatMap(
    (name) => texts.find((each) => each.name === name) ?? [],
  );
  return [...new Set([...preferred, ...texts])];
}

/** The column that stands first in a list, and links to the row. */
export function leadingColumnOf(table: Table): Column | undefined {
  const naming = namingColumnsOf(table);
  return (
    naming.find(({ is_nullable }) => !is_nullable) ??
    naming.find(({ name }) => NAMING.includes(name)) ??
    table.columns.find(({ name }) => name === table.key)
  );
}

/** The team's columns come before the server's. `customer_id` is the same in every row. */
export function shownColumnsOf({ columns, is_shared }: Table): Column[] {
  const readable = columns.filter(({ can_read }) => can_read);
  if (is_shared) return readable;
  return readable
    .filter(({ name }) => name !== 'customer_id')
    .sort((a, b) => LAST.indexOf(a.name) - LAST.indexOf(b.name));
}

export const keyOf = ({ key }: Table, row: Row): string | undefined =>
  key === null ? undefined : String(row.get(key));

export const clip = (text: string, length: number): string =>
  text.length > length ? `${text.slice(0, length).toWellFormed()}…` : text;

/** Undefined for a row that has nothing but references and ids, as one that only joins two others. */
export function describeRow(table: Table, row: Row): string | undefined {
  const text = namingColumnsOf(table)
    .map(({ name }) => (row.get(name) as string | null)?.trim())
    .find(Boolean);
  if (text) return clip(text.replace(/\s+/g, ' '), MAX_LABEL_LENGTH);
  const facts = table.columns
    .filter((each) => isNumber(each) || each.type === 'date' || each.values)
    .filter(({ can_read, is_array, references }) => can_read && !is_array && !references)
    .flatMap(({ name }) => (row.get(name) === null ? [] : `${name} ${String(row.get(name))}`));
  return clip(facts.slice(0, MAX_FACTS_IN_LABEL).join(', '), MAX_LABEL_LENGTH) || undefined;
}

export const labelOf = (table: Table, row: Row): string =>
  describeRow(table, row) ?? `${nounOf(table)} ${keyOf(table, row)?.slice(0, 8) ?? ''}`.trim();
