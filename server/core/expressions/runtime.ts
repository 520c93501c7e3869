import {
  type CelFunc,
  type CelList,
  type CelValue,
  CelScalar,
  celEnv,
  celFunc,
  celList,
  isCelList,
  isCelMap,
  isCelUint,
} from '@bufbuild/cel';
import { WORK_OF_AN_ERROR, call } from './calls.ts';
import { meter } from './limits.ts';
import { ABSENT, holdsBranches, typeName, variableOf } from './values.ts';

export type Bindings = Record<string, unknown>;

export interface Evaluation {
  bindings: Bindings;
  /** In a template, what is missing is empty text. */
  isTemplate: boolean;
  firstMissing?: string;
}

let evaluation: Evaluation = { bindings: {}, isTemplate: false };

/** CEL gives its functions no context. Evaluation is synchronous, so there is one at a time. */
export function during<Result>(given: Evaluation, work: () => Result): Result {
  const before = evaluation;
  evaluation = given;
  try {
    return work();
  } finally {
    evaluation = before;
  }
}

function missing(problem: string): CelValue {
  if (!evaluation.isTemplate) throw new Error(problem);
  evaluation.firstMissing ??= problem;
  return '';
}

function lookUp(owner: CelValue, key: CelValue): CelValue | undefined {
  const index = isCelUint(key) ? key.value : key;
  if (typeof index === 'object') throw new Error(`a ${typeName(key)} cannot be an index`);
  if (isCelMap(owner)) {
    if (typeof index !== 'string') meter().spend(owner.size / 4);
    return owner.get(index);
  }
  const isPosition = typeof index === 'bigint' || Number.isInteger(index);
  return isCelList(owner) && isPosition ? owner.get(Number(index)) : undefined;
}

function field(owner: CelValue, key: CelValue): CelValue {
  if (owner === ABSENT) return ABSENT;
  const value = lookUp(owner, key);
  if (value !== undefined) return value;
  if (isCelMap(owner) && holdsBranches(owner)) return ABSENT;
  const shown = typeof key === 'object' ? typeName(key) : String(key).slice(0, 100);
  return missing(
    typeof key === 'string'
      ? `the ${typeName(owner)} has no field "${shown}"`
      : `the ${typeName(owner)} has no item ${shown}`,
  );
}

function truth(value: CelValue): boolean {
  if (typeof value === 'boolean') return value;
  if (value === ABSENT) return false;
  throw new Error(`expected true or false, but got a ${typeName(value)}`);
}

/** The lists that `map` and `filter` are building. Copying one for each item would be quadratic. */
const growing = new WeakMap<object, CelValue[]>();

/** What a rewritten expression calls. No expression can spell these names. */
const primitives: Record<string, (...operands: CelValue[]) => CelValue> = {
  '@name': (name) => {
    const value = variableOf(evaluation.bindings, name as string);
    return value === undefined ? missing(`"${name as string}" is not defined`) : value;
  },
  '@field': field,
  '@has': (owner, key) => lookUp(owner, key) !== undefined,
  '@truth': truth,
  '@function': (name, ...operands) => call(name as string, false, operands),
  '@method': (name, ...operands) => call(name as string, true, operands),
  '@range': (items) => {
    if (!isCelList(items) && !isCelMap(items)) {
      throw new Error(`expected a list or a map, but got a ${typeName(items)}`);
    }
    meter().spend(items.size / 4);
    return items;
  },
  '@turn': (goesOn, work) => {
    meter().spend(work as number);
    return goesOn;
  },
  '@list': () => {
    const items: CelValue[] = [];
    const list = celList(items);
    growing.set(list, items);
    return list;
  },
  '@append': (list, items) => {
    growing.get(list as CelList)?.push(...(items as CelList));
    return list;
  },
};

/** A name, a receiver and three arguments. */
export const MAX_OPERANDS = 5;

function declare(name: string, primitive: (...operands: CelValue[]) => CelValue): CelFunc[] {
  const paying = (...operands: CelValue[]): CelValue => {
    try {
      return primitive(...operands);
    } catch (error) {
      meter().spend(WORK_OF_AN_ERROR);
      throw error;
    }
  };
  return Array.from({ length: MAX_OPERANDS + 1 }, (_, count) =>
    celFunc(
      name,
      Array.from({ length: count }, () => CelScalar.DYN),
      CelScalar.DYN,
      paying,
    ),
  );
}

export const runtime = celEnv({
  funcs: Object.entries(primitives).flatMap(([name, primitive]) => declare(name, primitive)),
});
