// The names that a table and its columns have outside SQL.
import pluralize from 'pluralize';
import { RESERVED_WORDS } from './reserved-words.ts';

/** `"Order Items"` and `orderItems` are `order_items`. A letter that has no ASCII form is given by its number. */
export function snakeCase(name: string): string {
  const words = name
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .replace(/([a-z\d])([A-Z])/g, '$1_$2')
    .replace(/(?![a-z])\p{L}/giu, (letter) => `u${letter.codePointAt(0)?.toString(16)}`)
    .toLowerCase()
    .match(/[a-z\d]+/g);
  return words?.join('_') ?? `x${Buffer.from(name).toString('hex')}`;
}

export const camelCase = (name: string): string =>
  name.replace(/_(\w)/g, (_match, letter: string) => letter.toUpperCase());

export const pascalCase = (name: string): string => camelCase(`_${name}`);

/** pluralize makes '' of `s`. */
export const singularOf = (name: string): string =>
  /(^|_)s$/.test(name) ? name : pluralize.singular(name);

export const pluralOf = (name: string): string => pluralize.plural(name);

/** GraphQL makes further names from each table's, such as `CreateTicketInput` and `TicketFilter`. */
export const stemOf = (name: string): string =>
  singularOf(
    singularOf(name).replace(
      /^(?:create|update|delete)_(?=.)|(?<=.)_(?:(?:list_)?filter|condition|connection|edge|order_by|patch|input|payload)$/g,
      '',
    ),
  );

export const isReserved = (name: string): boolean =>
  /^(lvng(_|$)|\d)/.test(name) ||
  RESERVED_WORDS.has(singularOf(name)) ||
  RESERVED_WORDS.has(stemOf(name));

/** The name in flat lists of a table, a view, a type or a function. */
export function flatNameOf(name: string): string {
  const plain = snakeCase(name);
  return isReserved(plain) ? `app_${plain}` : plain;
}

/** By column, its field in GraphQL. */
export function fieldNamesOf(columns: readonly string[]): Record<string, string> {
  const taken = new Set<string>();
  // A column that is spelled plainly keeps its name, wherever it stands.
  const plainFirst = columns.toSorted(
    (a, b) => Number(snakeCase(a) !== a) - Number(snakeCase(b) !== b),
  );
  return Object.fromEntries(
    plainFirst.map((column) => {
      const plain = camelCase(snakeCase(column));
      // A filter has the fields `and`, `or` and `not`, every list has the order PRIMARY_KEY_ASC, and
      // graphql-js finds `constructor` in every input.
      const wanted =
        /^\d|^(and|or|not|primaryKey)$/.test(plain) || plain in {}
          ? camelCase(`column_${plain}`)
          : plain;
      let field = wanted;
      for (let number = 2; taken.has(field); number++) field = `${wanted}${number}`;
      taken.add(field);
      return [column, field];
    }),
  );
}
