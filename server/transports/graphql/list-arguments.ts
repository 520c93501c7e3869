import { invalid } from '../../core/errors.ts';
import { MAX_FILTER_PARTS, MAX_FILTER_VALUES, MAX_ORDERINGS, MAX_PAGE_SIZE } from './caps.ts';

type Count = number | null | undefined;

export interface ListArguments {
  first?: Count;
  last?: Count;
  offset?: Count;
  before?: string | null;
  after?: string | null;
  orderBy?: unknown[] | null;
  filter?: object | null;
}

const isGiven = <Value>(value: Value): value is NonNullable<Value> =>
  value !== undefined && value !== null;

/** Exactly one of the two is set. With no size, a page is as large as it may be. */
export function pageOf({ first, last, offset, before, after }: ListArguments): {
  first: number | null;
  last: number | null;
} {
  const size = Math.min(first ?? last ?? MAX_PAGE_SIZE, MAX_PAGE_SIZE);
  const goesBack = isGiven(last) || (isGiven(before) && ![first, offset, after].some(isGiven));
  return goesBack ? { first: null, last: size } : { first: size, last: null };
}

function checkOperators(operators: object, path: string): void {
  for (const [name, value] of Object.entries(operators)) {
    if (value === null) throw invalid(`${path}.${name}`, 'must not be null: use isNull');
    if (Array.isArray(value) && value.length > MAX_FILTER_VALUES) {
      throw invalid(`${path}.${name}`, 'must have at most 1,000 items');
    }
  }
}

/** Returns the number of its parts. A null is refused, for ignoring it would widen the result. */
function checkFilter(filter: object, path: string): number {
  let parts = 0;
  for (const [name, value] of Object.entries(filter) as [string, object | object[] | null][]) {
    const place = `${path}.${name}`;
    if (value === null) throw invalid(place, 'must not be null: leave it out');
    if (['and', 'or', 'not'].includes(name)) {
      for (const inner of [value].flat()) parts += 1 + checkFilter(inner, place);
    } else {
      checkOperators(value, place);
      parts += Object.keys(value).length;
    }
  }
  return parts;
}

export function checkListArguments(list: ListArguments): void {
  for (const name of ['first', 'last', 'offset'] as const) {
    if ((list[name] ?? 0) < 0) throw invalid(name, 'must be 0 or more');
  }
  if (isGiven(list.last) && (isGiven(list.first) || isGiven(list.offset))) {
    throw invalid('last', 'cannot be used with first or offset');
  }
  if ((list.orderBy?.length ?? 0) > MAX_ORDERINGS) {
    throw invalid('orderBy', `must have at most ${MAX_ORDERINGS} items`);
  }
  if (list.filter && checkFilter(list.filter, 'filter') > MAX_FILTER_PARTS) {
    throw invalid('filter', `must have at most ${MAX_FILTER_PARTS} parts`);
  }
}
