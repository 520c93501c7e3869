import { describe, expect, test } from 'vitest';
import {
  ExpressionError,
  checkExpression,
  evaluate,
  evaluateFields,
  flattenBindings,
  isTrue,
} from '../../../server/core/expressions/index.ts';

const person = flattenBindings({ name: 'Alice', age: 30 }, { score: 95, status: 'ok' });
const reviews = flattenBindings(
  { branches: 'a variable' },
  {
    _fanIn: true,
    branches: {
      n8: { approve: true, reason: 'Well written' },
      n9: { approve: false, reason: 'Needs sources' },
      n10: { approve: true, reason: 'Great work' },
    },
  },
);
const order = {
  qty: 3,
  tags: ['urgent', 'billing', 'new'],
  text: 'hello world',
  none: null,
  list: [1],
  user: { profile: { email: 'a@b.example' }, phone: null },
};

describe('the values that Neonloops documents', () => {
  test.each([
    ['name', 'Alice'],
    ['age', 30],
    ['score', 95],
    ['status', 'ok'],
    ['output', { score: 95, status: 'ok' }],
    ['output.score', 95],
    ['[1,2,3,4,5].filter(x, x > 2)', [3, 4, 5]],
    ['[1,2,3].map(x, x * 2)', [2, 4, 6]],
    ['["a","b","c"].join(", ")', 'a, b, c'],
    ['int(3.7)', 3],
    ['double(42)', 42],
    ['string(42)', '42'],
    ['string(true)', 'true'],
    ['{{name}}: score={{score}}', 'Alice: score=95'],
    ['Hello ${unknown}!', 'Hello !'],
  ])('%s', (text, value) => expect(evaluate(text, person)).toEqual(value));

  test('lists, and templates of one marker or more', () => {
    const bindings = {
      ...order,
      firstName: 'Ada',
      lastName: 'Lovelace',
      age: 28,
      user: { name: 'Alice' },
    };
    expect(evaluate('size(tags)', bindings)).toBe(3);
    expect(evaluate('tags[0]', bindings)).toBe('urgent');
    expect(evaluate('${firstName} ${lastName}', bindings)).toBe('Ada Lovelace');
    expect(evaluate('{{age + 1}}', bindings)).toBe(29);
    expect(evaluate('{{user}}', bindings)).toEqual({ name: 'Alice' });
  });

  test('an output wins over a variable of the same name', () => {
    const bindings = flattenBindings({ status: 'pending' }, { status: 'approved' });
    expect(evaluate('[status, output.status]', bindings)).toEqual(['approved', 'approved']);
  });

  test.each([
    [
      '(branches.n8.approve ? 1 : 0) + (branches.n9.approve ? 1 : 0) + (branches.n10.approve ? 1 : 0) >= 2',
      true,
    ],
    ['branches.n8.reason', 'Well written'],
    ['branches.n8.approve && branches.n10.approve', true],
    ['branches.n99.field', null],
    ['output.branches["n99"].a.b', null],
    ['branches.n99.approve ? 1 : 0', 0],
    ['!branches.n99.approve', true],
    ['branches.n99.field == null', true],
    ['has(branches.n99)', false],
    ['1: {{branches.n8.reason}}, 2: {{branches.n99.reason}}', '1: Well written, 2: '],
  ])('after a fan-in, %s', (text, value) => expect(evaluate(text, reviews)).toEqual(value));
});

test.each([
  ['qty + 1', 4],
  ['qty / 2', 1.5],
  ['qty % 2', 1],
  ['10 - qty * 2', 4],
  ['7 / 2', 3],
  ['qty == 3', true],
  ['qty in [1, 3]', true],
  ['size(tags) * 1.5', 4.5],
  ['string(qty)', '3'],
  ['tags[qty - 1]', 'new'],
  ['max(qty, 5)', 5],
  ['min(qty, 5)', 3],
  ['max(1, 2)', 2],
  ['[1, 2] + [3, 4]', [1, 2, 3, 4]],
  ['"urgent" in tags', true],
  ['tags.exists(t, t.startsWith("bi"))', true],
  ['tags.all(t, t.size() > 3)', false],
  ['tags.exists_one(t, t.endsWith("w"))', true],
  ['[[1], [2, 3]].map(a, a.map(b, b + qty))', [[4], [5, 6]]],
  ['user.profile.email.matches("[a-z]+@[a-z]+")', true],
  ['has(user.phone)', true],
  ['has(user.fax)', false],
  ['"phone" in user', true],
  ['none', null],
  ['text.split(" ")', ['hello', 'world']],
  ['text.substring(0, qty)', 'hel'],
  ['text.indexOf("o")', 4],
  ['text.lastIndexOf("o")', 7],
  ['text.charAt(0)', 'h'],
  ['"😀é!".charAt(1)', 'é'],
  ['"a😀b".indexOf("b")', 2],
  ['text.upperAscii().lowerAscii()', 'hello world'],
  ['" a ".trim()', 'a'],
  ['text.replace("l", "$&")', 'he$&$&o wor$&d'],
  ['text.replace("l", "", 2)', 'heo world'],
  ['text.contains("lo w")', true],
  ['wordCount(" a  b\\nc ")', 3],
  ['wordCount("")', 0],
  ['lineCount("a\\r\\nb\\n")', 2],
  ['{"n": qty, "m": {"k": [none]} }', { n: 3, m: { k: [null] } }],
  ['type(list) == list', true],
  ['list[0]', 1],
  ['timestamp("2027-01-01T00:00:00Z") + duration("1h")', '2027-01-01T01:00:00Z'],
  ['"a\\x00"', 'a\uFFFD'],
])('%s', (text, value) => expect(evaluate(text, order)).toEqual(value));

test.each([
  ['quantity + 1', '"quantity" is not defined'],
  ['user.fax', 'no field "fax"'],
  ['tags[7]', 'no item 7'],
  ['text + qty', '+ cannot be applied to (string, double)'],
  ['qty / 0', 'division by zero'],
  ['double("many")', 'finite number'],
  ['int("")', 'takes a text'],
  ['qty && true', 'expected true or false'],
  ['9007199254740993', 'past 2^53'],
  ['{{quantity + 1}}', '"quantity" is not defined'],
  ['{{qty / 0}}', 'by zero'],
  ['constructor', 'not defined'],
  ['user.__proto__', 'no field'],
  ['tags.map(t, t.x)', 'no field "x"'],
])('%s fails, naming the cause', (text, cause) => {
  expect(() => evaluate(text, order)).toThrow(ExpressionError);
  expect(() => evaluate(text, order)).toThrow(cause);
});

test('data is data, whatever its fields are called', () => {
  const data = JSON.parse(
    '{"constructor": null, "$typeName": "google.protobuf.Any", "__proto__": {"a": 1}}',
  );
  expect(JSON.stringify(evaluate('data', { data }))).toBe(JSON.stringify(data));
});

test('a condition must be true or false', () => {
  expect(isTrue('qty > 2', order)).toBe(true);
  expect(isTrue('{{qty > 3}}', order)).toBe(false);
  expect(isTrue('branches.n99.approve', reviews)).toBe(false);
  expect(() => isTrue('qty', order)).toThrow('expected true or false, but got 3');
});

test('a failure among fields has its path', () => {
  expect(evaluateFields({ a: 'qty', b: 5 }, order)).toEqual({ a: 3, b: 5 });
  expect(() => evaluateFields({ a: 'qty', b: 'nope' }, order)).toThrow(
    expect.objectContaining({ path: ['b'] }),
  );
});

test.each([
  ['qty +', 'does not parse'],
  ['', 'does not parse'],
  ['shout(text)', 'no function shout()'],
  ['{{ qty', 'no closing }}'],
  ['secrets.TOKEN', 'cannot read secrets'],
  ['{{secrets.TOKEN}}', 'only in the settings'],
  ['{{secrets["A" + "B"]}}', 'cannot read secrets'],
  ['1 + '.repeat(1100) + '1', '4096 characters'],
  ['['.repeat(2000) + ']'.repeat(2000), 'nested deeper'],
])('checking refuses case %#', (text, cause) => expect(() => checkExpression(text)).toThrow(cause));
