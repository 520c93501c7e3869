import { readFileSync } from 'node:fs';
import { Ajv2020 } from 'ajv/dist/2020.js';
import addFormats from 'ajv-formats';
import * as fc from 'fast-check';
import { expect } from 'vitest';
import { packageRoot } from '../../server/core/package.ts';
import type { Tenant } from '../isolation/world.ts';
import { idFor, json, number, text, textFor } from './values.ts';

const document = JSON.parse(readFileSync(`${packageRoot}/openapi.json`, 'utf8'));
const resolve = (part) =>
  part.$ref
    ? part.$ref
        .split('/')
        .slice(1)
        .reduce((within, name) => within[name], document)
    : part;

export const routes = Object.entries<object>(document.paths).flatMap(([path, methods]) =>
  Object.entries(methods).map(([method, route]) => ({
    ...route,
    path,
    method: method.toUpperCase(),
    parameters: (route.parameters ?? []).map(resolve),
  })),
);

/** Values of the schema's shape. Patterns and lengths are left to chance, so some break them. */
export function valuesOf(given, field: string, tenant: Tenant): fc.Arbitrary<unknown> {
  const schema = resolve(given);
  const choices = schema.anyOf ?? schema.oneOf;
  if (choices) return fc.oneof(...choices.map((choice) => valuesOf(choice, field, tenant)));
  if ('const' in schema) return fc.constant(schema.const);
  if (schema.enum) return fc.constantFrom(...schema.enum);
  const type = [schema.type].flat()[0];
  if (type === 'null') return fc.constant(null);
  if (type === 'boolean') return fc.boolean();
  if (type === 'string')
    return schema.format === 'uuid' ? idFor(field, tenant) : textFor(field, tenant);
  if (type === 'integer' || type === 'number')
    return fc.oneof(number, fc.constantFrom(1, schema.minimum ?? 0, schema.maximum ?? 2));
  if (type === 'array')
    return fc.array(valuesOf(schema.items ?? {}, field, tenant), {
      minLength: schema.minItems,
      maxLength: 3,
    });
  if (type !== 'object') return json;
  if (!schema.properties)
    return fc.dictionary(text, valuesOf(Object(schema.additionalProperties), field, tenant), {
      maxKeys: 3,
    });
  return fieldsOf(schema.properties, schema.required ?? [], tenant);
}

/** The required ones and a few others: among many made-up fields, one is always refused. */
export function fieldsOf(schemas: object, required: string[], tenant: Tenant) {
  const names = Object.keys(schemas);
  return fc
    .subarray(names, { maxLength: Math.min(names.length, 3) })
    .chain((others) =>
      fc.record(
        Object.fromEntries(
          [...required, ...others].map((name) => [name, valuesOf(schemas[name], name, tenant)]),
        ),
      ),
    );
}

const ajv = addFormats.default(
  new Ajv2020({ strict: false, inlineRefs: false, code: { optimize: false } }),
);
ajv.addSchema({ $id: 'api', components: document.components });
const validators = new Map();

export function expectDocumented(route, status: number, type: string, body: string) {
  const response = route.responses[status] ?? (status >= 400 && route.responses.default);
  expect(response, `status ${status} is documented`).toBeTruthy();
  if (status === 204) return;
  const content = resolve(response).content[type.split(';')[0]];
  expect(content, `${type} is documented`).toBeDefined();
  if (!type.startsWith('application/json')) return;
  if (!validators.has(content))
    validators.set(
      content,
      ajv.compile(JSON.parse(JSON.stringify(content.schema).replaceAll('"#/', '"api#/'))),
    );
  const validate = validators.get(content);
  expect(validate(JSON.parse(body)) ? [] : validate.errors).toEqual([]);
}
