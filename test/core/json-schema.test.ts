import { expect, test } from 'vitest';
import { applySchema, checkSchema } from '../../server/core/json-schema.ts';

const order = {
  type: 'object',
  required: ['id'],
  properties: {
    id: { type: 'string', pattern: '^[\\u0061-z]+$' },
    code: { type: 'string', pattern: '^\\d+$' },
    email: { type: 'string', format: 'email' },
    qty: { type: 'integer', default: 1 },
    size: { enum: ['s', 'm'] },
  },
};

test('defaults are filled into a copy, and undeclared fields pass', () => {
  const given = { id: 'a', code: '1', extra: true };
  expect(applySchema(order, given, 'inputs')).toEqual({ ...given, qty: 1 });
  expect(given).not.toHaveProperty('qty');
});

test('a value that does not fit is a 400 that names each field', () => {
  const given = { qty: 'two', size: 'x', email: 'nobody', extra: 1 };
  expect(() => applySchema({ ...order, additionalProperties: false }, given, 'inputs')).toThrow(
    expect.objectContaining({
      status: 400,
      details: [
        { field: 'inputs.id', message: 'is required' },
        { field: 'inputs.extra', message: 'is not allowed' },
        { field: 'inputs.email', message: 'must match format "email"' },
        { field: 'inputs.qty', message: 'must be integer' },
        { field: 'inputs.size', message: 'must be one of ["s","m"]' },
      ],
    }),
  );
});

test('schemas with one $id do not meet, and an older draft works', () => {
  const $schema = 'http://json-schema.org/draft-07/schema#';
  expect(applySchema({ $id: 'urn:a:b', type: 'number' }, 1, 'x')).toBe(1);
  expect(applySchema({ $schema, $id: 'urn:a:b', items: [{ type: 'string' }] }, ['a'], 'x')).toEqual(
    ['a'],
  );
});

test.each([
  [[], 'must be a JSON Schema object'],
  [{ type: 'text' }, '#/type'],
  [{ $ref: 'https://x.example/schema' }, "can't resolve reference"],
  [{ pattern: '(?=a)' }, 'error parsing regexp'],
  [{ description: 'x'.repeat(40_000) }, '32 KB'],
])('a bad schema is refused: case %#', (schema, cause) =>
  expect(() => checkSchema(schema)).toThrow(cause),
);

test('no schema works without end', () => {
  expect(() => applySchema({ pattern: '^(a+)+$' }, `${'a'.repeat(5000)}!`, 'x')).toThrow(
    'must match',
  );
  expect(() => applySchema({ allOf: [{ $ref: '#' }] }, 1, 'x')).toThrow('without end');

  const $defs = { d0: { type: 'number' } };
  for (let level = 1; level <= 50; level += 1) {
    const below = { $ref: `#/$defs/d${level - 1}` };
    $defs[`d${level}`] = { allOf: [below, below] };
  }
  expect(() => applySchema({ $defs, $ref: '#/$defs/d50' }, 1, 'x')).toThrow('limit of 500 ms');
});

test('a default that does not fit its field is left out, and the same value is refused when it is given', () => {
  const cursor = { type: 'string', default: null };
  const page = { properties: { cursor, size: { type: 'integer', default: 20 } } };
  const sort = { enum: ['name'], default: '' };
  const note = { type: ['string', 'null'], default: null };
  const schema = { properties: { cursor, sort, note, pages: { type: 'array', items: page } } };
  expect(applySchema(schema, { pages: [{}] }, 'args')).toEqual({
    note: null,
    pages: [{ size: 20 }],
  });
  expect(() => applySchema(schema, { cursor: null }, 'args')).toThrow(
    /^args.cursor must be string$/,
  );
  expect(() => applySchema({ ...schema, required: ['cursor'] }, {}, 'args')).toThrow(
    /^args.cursor is required$/,
  );
});
