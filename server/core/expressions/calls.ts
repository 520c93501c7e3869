import { type CelResult, type CelValue, isCelError, isCelList, isCelMap } from '@bufbuild/cel';
import { functions } from './functions.ts';
import { meter } from './limits.ts';
import { ABSENT, typeName, weightOf } from './values.ts';

/** Making an error costs as much as this many operators, and `||` can discard any number of them. */
export const WORK_OF_AN_ERROR = 100;

const SEARCHES = new Set(['contains', 'indexOf', 'lastIndexOf', 'split', 'replace']);
const PARSERS = new Set(['int', 'uint', 'double', 'timestamp', 'duration']);
const MAX_PARSED_LENGTH = 100;

const lengthOf = (value?: CelValue): number => (typeof value === 'string' ? value.length : 0);

function workOf(name: string, operands: CelValue[]): number {
  const [first = null, second = null] = operands;
  if (name === '_==_' || name === '_!=_') return Math.min(weightOf(first), weightOf(second));
  if (name === 'size' && (isCelList(first) || isCelMap(first))) return 1;
  if (name === '@in' && isCelMap(second) && typeof first === 'string') return weightOf(first);

  let work = 0;
  for (const operand of operands) work += weightOf(operand);
  if (SEARCHES.has(name)) return work + (lengthOf(first) * lengthOf(second)) / 256;
  // These go through Intl.
  if (name === 'format') return work * 200;
  if (name.startsWith('get') && second !== null) return work + 500;
  return work;
}

const asDouble = (value: CelValue): CelValue => (typeof value === 'bigint' ? Number(value) : value);
const asInteger = (value: CelValue): CelValue =>
  typeof value === 'number' && Number.isSafeInteger(value) ? BigInt(value) : value;

/** JSON's numbers are doubles: they mix with integers, and serve as one where one is needed. */
function resolve(name: string, isMethod: boolean, operands: CelValue[]): CelResult | undefined {
  const overloads = functions.find(name);
  const attempt = (values: CelValue[]): CelResult | undefined =>
    isMethod
      ? overloads?.call(0, values[0], values.slice(1))
      : overloads?.call(0, undefined, values);

  let result = attempt(operands);
  if (result === undefined) result = attempt(operands.map(asDouble));
  return result === undefined ? attempt(operands.map(asInteger)) : result;
}

/** Every operator and function is called through here, and pays before it works. */
export function call(name: string, isMethod: boolean, given: CelValue[]): CelValue {
  const operands = given.map((operand) => (operand === ABSENT ? null : operand));
  meter().spend(2 + workOf(name, operands));

  const [first] = operands;
  if (PARSERS.has(name) && typeof first === 'string') {
    if (first.trim() === '' || first.length > MAX_PARSED_LENGTH) {
      throw new Error(`${name}() takes a text of 1 to ${MAX_PARSED_LENGTH} characters`);
    }
  }

  const result = resolve(name, isMethod, operands);
  if (isCelError(result)) throw result;
  if (result === undefined || (typeof result === 'number' && !Number.isFinite(result))) {
    const shown = name.replace(/[_@]/g, '');
    throw new Error(
      result === undefined
        ? `${shown} cannot be applied to (${operands.map(typeName).join(', ')})`
        : `${shown} does not give a finite number`,
    );
  }
  meter().requireSize(lengthOf(result));
  return result;
}
