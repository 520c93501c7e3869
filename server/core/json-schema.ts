import { createRequire } from 'node:module';
import type { Ajv, ErrorObject, Options, ValidateFunction } from 'ajv';
import { LRUCache } from 'lru-cache';
import { ApiError, type FieldProblem, invalid } from './errors.ts';
import { fieldName, isJsonObject } from './json.ts';
import { compilePattern } from './patterns.ts';
import { withinTime } from './time-limit.ts';

export type JsonSchema = Record<string, unknown>;

const MAX_SCHEMA_LENGTH = 32 * 1024;
const MAX_MS = 500;
const MAX_PROBLEMS = 20;

const load = createRequire(import.meta.url);

const linearPatterns = Object.assign(
  (source: string) => ({
    ...compilePattern(
      source.replace(/\\u([\da-f]{4})|\\./gi, (all, hex) => (hex ? `\\x{${hex}}` : all)),
    ),
    // Ajv tells patterns apart by this.
    toString: () => source,
  }),
  { code: 'compilePattern' },
);

const OPTIONS: Options = { strict: false, logger: false, allErrors: true };

/** Draft 2020-12, unless the schema names an older one. */
function dialectOf({ $schema }: JsonSchema): string {
  return typeof $schema === 'string' && $schema.includes('/draft-0') ? 'ajv' : 'ajv/dist/2020.js';
}

function newAjv(dialect: string, options: Options): Ajv {
  const Validator = load(dialect) as typeof Ajv;
  return new Validator({ ...OPTIONS, ...options });
}

const metaValidators = new Map<string, Ajv>();
const validators = new LRUCache<string, ValidateFunction>({
  max: 500,
  maxSize: 1024 * 1024,
  sizeCalculation: (_validate, text) => text.length,
});

/** References can multiply a small schema's work without end. */
function inTime<Result>(work: () => Result): Result {
  try {
    // Ajv may have been stopped halfway through its own schema.
    return withinTime(MAX_MS, work, () => metaValidators.clear());
  } catch (error) {
    throw error instanceof RangeError ? new Error('it refers to itself without end') : error;
  }
}

function compile(schema: JsonSchema, useDefaults: boolean): ValidateFunction {
  const dialect = dialectOf(schema);
  const { $schema: _dialect, $async: _async, ...rules } = schema;

  const meta = metaValidators.get(dialect) ?? newAjv(dialect, { allErrors: false });
  metaValidators.set(dialect, meta);
  if (meta.validateSchema(rules) !== true) {
    throw new Error(meta.errorsText(meta.errors?.slice(0, 1), { dataVar: '#' }));
  }

  // An instance remembers every `$id`, so tenants do not share one.
  const ajv = newAjv(dialect, {
    meta: false,
    validateSchema: false,
    useDefaults,
    ownProperties: true,
    inlineRefs: false,
    code: { regExp: linearPatterns, optimize: false },
  });
  (load('ajv-formats') as (ajv: Ajv) => void)(ajv);
  return inTime(() => ajv.compile(rules));
}

function validatorOf(schema: JsonSchema, { useDefaults = true } = {}): ValidateFunction {
  const text = JSON.stringify(schema);
  if (text.length > MAX_SCHEMA_LENGTH) throw new Error('it is larger than the limit of 32 KB');
  const key = `${useDefaults} ${text}`;
  const validate = validators.get(key) ?? compile(schema, useDefaults);
  validators.set(key, validate);
  return validate;
}

/** The error's message continues a sentence that begins with the field. */
export function checkSchema(schema: unknown): void {
  if (!isJsonObject(schema)) throw new Error('must be a JSON Schema object');
  try {
    if (Object.keys(schema).length > 0) validatorOf(schema);
  } catch (error) {
    throw new Error(`is not a usable JSON Schema: ${(error as Error).message.slice(0, 300)}`);
  }
}

function pathOf({ instancePath }: ErrorObject): string[] {
  return instancePath
    .split('/')
    .slice(1)
    .map((key) => key.replaceAll('~1', '/').replaceAll('~0', '~'));
}

function problemOf(error: ErrorObject, prefix: string): FieldProblem {
  const { keyword, params, message } = error;
  const path = pathOf(error);
  const at = (...keys: string[]): string => fieldName([prefix, ...path, ...keys].filter(Boolean));
  const named = params as Record<string, string>;
  const extra = named.additionalProperty ?? named.unevaluatedProperty;

  if (named.missingProperty) return { field: at(named.missingProperty), message: 'is required' };
  if (extra) return { field: at(extra), message: 'is not allowed' };
  if (keyword === 'enum') {
    return {
      field: at(),
      message: `must be one of ${JSON.stringify(named.allowedValues).slice(0, 200)}`,
    };
  }
  return { field: at(), message: message ?? 'is not valid' };
}

function errorsOf(validate: ValidateFunction, value: unknown): ErrorObject[] {
  const errors = inTime(() => validate(value)) ? [] : (validate.errors ?? []);
  validate.errors = null;
  return errors;
}

const isContainer = (value: unknown): value is object =>
  typeof value === 'object' && value !== null;

/** Takes a default back out of `filled`, if `path` leads into one. Returns whether it does. */
function removeDefault(given: unknown, filled: unknown, [key, ...rest]: string[]): boolean {
  if (key === undefined || !isContainer(given) || !isContainer(filled)) return false;
  if (!Object.hasOwn(given, key)) return Reflect.deleteProperty(filled, key);
  return removeDefault(Reflect.get(given, key), Reflect.get(filled, key), rest);
}

/**
 * A copy of `value` with the schema's defaults, or a 400 that names the fields under `fieldPrefix`.
 * A default that does not fit its own field, such as null for a string, is left out.
 */
export function applySchema<Value>(
  schema: JsonSchema | null | undefined,
  value: Value,
  fieldPrefix: string,
): Value {
  if (!schema || Object.keys(schema).length === 0) return value;
  const filled = structuredClone(value);
  let errors: ErrorObject[];
  try {
    errors = errorsOf(validatorOf(schema), filled);
    const ofDefaults = errors.filter((error) => removeDefault(value, filled, pathOf(error)));
    if (ofDefaults.length > 0)
      errors = errorsOf(validatorOf(schema, { useDefaults: false }), filled);
  } catch (error) {
    throw invalid(fieldPrefix, `cannot be checked against its schema: ${(error as Error).message}`);
  }
  if (errors.length === 0) return filled;
  const details = errors.slice(0, MAX_PROBLEMS).map((error) => problemOf(error, fieldPrefix));
  const summary = details.map(({ field, message }) => `${field} ${message}`).join('; ');
  throw new ApiError('VALIDATION_ERROR', summary, { details });
}
