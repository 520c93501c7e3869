// Turns a column's value into the text that a form holds, and that text back into a value.
import type { Column } from '../../data/tables.ts';
import { parseJson } from '../../ui/values.ts';
import { isText } from './columns.ts';

/**
 * A list holds the text of each of an array's items. Null is SQL's null. Undefined is not sent, so the
 * column takes its default or stays as it is.
 */
export type Draft = string | string[] | null | undefined;

/** A longer array is edited as JSON. */
const MAX_ITEM_INPUTS = 100;

export const isJson = ({ type }: Column): boolean => type === 'json' || type === 'jsonb';

/** Whether blank text is a value of the type. */
export const mayBeEmpty = (column: Column): boolean => isText(column) || column.type === 'bytea';

/** A time as the viewer's clock shows it, in the form that a `datetime-local` input takes. */
function localTimeOf(moment: string): string {
  const time = new Date(moment);
  if (Number.isNaN(time.getTime())) return moment;
  const shifted = new Date(time.getTime() - time.getTimezoneOffset() * 60_000);
  return shifted.toISOString().replace(/(:00)?\.000Z$|Z$/, '');
}

function textOf(column: Column, item: unknown): string {
  if (isJson(column) || typeof item !== 'string') return JSON.stringify(item, null, 2);
  if (column.type === 'timestamptz') return localTimeOf(item);
  // A browser's time input takes three decimals at most.
  return /^time(stamp)?$/.test(column.type) ? item.replace(/(\.\d{3})\d+$/, '$1') : item;
}

export function draftOf(column: Column, value: unknown): Draft {
  if (value === null || value === undefined) return value;
  if (!column.is_array) return textOf(column, value);
  const items = value as unknown[];
  const isPlain = items.every((item) => item !== null && !Array.isArray(item));
  return isPlain && items.length <= MAX_ITEM_INPUTS
    ? items.map((item) => textOf(column, item))
    : JSON.stringify(items);
}

function jsonIn(text: string): unknown {
  try {
    return parseJson(text);
  } catch (error) {
    throw new Error(`is not valid JSON: ${(error as Error).message}`, { cause: error });
  }
}

/** A numeric or a bigint stays text, so nothing rounds it. */
function itemOf(column: Column, typed: string): unknown {
  if (mayBeEmpty(column) || column.values) return typed;
  const text = typed.trim();
  if (!text) throw new Error('needs a value');
  if (isJson(column) || column.type === 'bool') return jsonIn(text);
  if (column.type === 'timestamptz') return new Date(text).toJSON() ?? text;
  if (column.type === 'timestamp') return text.length === 16 ? `${text}:00` : text;
  if (!/^(int[24]|float[48])$/.test(column.type)) return text;
  if (!Number.isFinite(Number(text))) throw new Error('must be a number');
  return Number(text);
}

/** Throws the words that follow the field's name, such as "must be a number". */
export function valueOf(column: Column, draft: string | string[] | null): unknown {
  if (draft === null) return null;
  if (Array.isArray(draft)) return draft.map((item) => itemOf(column, item));
  return column.is_array ? jsonIn(draft) : itemOf(column, draft);
}

export const isSame = (a: unknown, b: unknown): boolean => JSON.stringify(a) === JSON.stringify(b);
