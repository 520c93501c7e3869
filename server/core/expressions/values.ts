import {
  type CelValue,
  celList,
  celMap,
  celType,
  isCelList,
  isCelMap,
  isCelType,
  isCelUint,
} from '@bufbuild/cel';
import { toJson } from '@bufbuild/protobuf';
import { MAX_JSON_DEPTH, isJsonObject, storableText } from '../json.ts';
import { ExpressionError, meter } from './limits.ts';

/** A branch of a fan-in that did not run, and anything inside it. */
export const ABSENT = celMap(new Map());

const fanInBranches = new WeakSet<object>();
const weights = new WeakMap<object, number>();

export function holdsBranches(value: object): boolean {
  return fanInBranches.has(value);
}

/** The library's own conversion misreads objects with a field `constructor` or `$typeName`. */
function convert(value: unknown): CelValue {
  if (Array.isArray(value)) return celList(value.map(convert));
  if (!isJsonObject(value)) return (value ?? null) as CelValue;

  const fields = new Map<string, CelValue>();
  for (const [name, item] of Object.entries(value))
    fields.set(name, convertField(value, name, item));
  return celMap(fields);
}

function convertField(owner: Record<string, unknown>, name: string, item: unknown): CelValue {
  const converted = convert(item);
  if (name === 'branches' && owner._fanIn === true && isCelMap(converted)) {
    fanInBranches.add(converted);
  }
  return converted;
}

export function variableOf(bindings: Record<string, unknown>, name: string): CelValue | undefined {
  const value = Object.hasOwn(bindings, name) ? bindings[name] : undefined;
  if (typeof value !== 'object' || value === null) return value as CelValue | undefined;
  const { converted } = meter();
  if (!converted.has(value)) converted.set(value, convertField(bindings, name, value));
  return converted.get(value) as CelValue;
}

/** The work of reading all of a value. A part that it holds twice counts twice. */
export function weightOf(value: CelValue): number {
  if (typeof value === 'string' || value instanceof Uint8Array) return 1 + value.length / 16;
  if (!isCelList(value) && !isCelMap(value)) return 1;

  let weight = weights.get(value);
  if (weight === undefined) {
    weight = 1;
    for (const item of value.values()) weight += weightOf(item);
    weights.set(value, weight);
  }
  return weight;
}

export function typeName(value: CelValue): string {
  if (value === null || value === ABSENT) return 'null';
  return celType(value).name.replace('google.protobuf.', '').toLowerCase();
}

function exactNumber(integer: bigint): number {
  const number = Number(integer);
  if (Number.isSafeInteger(number)) return number;
  throw new ExpressionError(`${integer} is past 2^53 and would be rounded: use string()`);
}

export function jsonOf(value: CelValue, depth = 0): unknown {
  meter().emit(typeof value === 'string' || value instanceof Uint8Array ? value.length : 1);
  if (typeof value === 'string') return storableText(value);
  if (typeof value === 'bigint') return exactNumber(value);
  if (typeof value === 'number') return value === 0 ? 0 : value;
  if (typeof value === 'boolean') return value;
  if (value === null || value === ABSENT) return null;
  if (depth >= MAX_JSON_DEPTH) {
    throw new ExpressionError(`its result is nested deeper than ${MAX_JSON_DEPTH} levels`);
  }
  if (isCelList(value)) return Array.from(value, (item) => jsonOf(item, depth + 1));
  if (isCelMap(value)) {
    return Object.fromEntries(
      Array.from(value, ([key, item]) => [String(jsonOf(key)), jsonOf(item, depth + 1)]),
    );
  }
  if (isCelUint(value)) return exactNumber(value.value);
  if (isCelType(value)) return value.name;
  if (value instanceof Uint8Array) return Buffer.from(value).toString('base64');
  return toJson(value.desc, value.message);
}
