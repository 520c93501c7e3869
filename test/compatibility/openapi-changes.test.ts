import { expect, test } from 'vitest';
import { breakingChanges } from './openapi-changes.ts';

const json = (schema) => ({ content: { 'application/json': { schema } } });
const object = (properties, required = []) => ({ type: 'object', properties, required });
const [text, none] = [{ type: 'string' }, { type: 'null' }];
const documentOf = (operation, schemas = {}) => ({
  paths: {
    '/notes': { post: { operationId: 'notes_create', responses: { 200: {} }, ...operation } },
  },
  components: { schemas },
});
const changesBetween = (before, after) =>
  breakingChanges(before, after).map((change) => change.replace('POST /notes: ', ''));

// The schema before and after, then what that breaks in a request and in an answer.
test.each([
  [object({ a: text }), object({ a: text, b: text }), [], []],
  [object({ a: text }), object({}), ['body.a was removed'], ['200.a was removed']],
  [object({ a: text }), object({ a: text }, ['a']), ['body.a became required'], []],
  [object({ a: text }, ['a']), object({ a: text }), [], ['200.a became optional']],
  [text, { anyOf: [text, none] }, [], ['200 may now be null']],
  [{ type: ['string', 'null'] }, text, ['body no longer takes null'], []],
  [{ type: 'integer' }, { type: 'number' }, [], ['200 may now be number']],
  [{ ...text, maxLength: 9 }, { ...text, maxLength: 8 }, ['body changed its maxLength'], []],
  [{ ...text, minLength: 2 }, { ...text, minLength: 1 }, [], []],
  [text, { ...text, pattern: '^a' }, ['body changed its pattern'], []],
  [{ ...text, default: 'a' }, { ...text, default: 'b' }, ['body changed its default'], []],
  [{ enum: ['a'] }, { enum: ['a', 'b'] }, [], []],
  [{ enum: ['a', 'b'] }, { enum: ['a'] }, ['body changed its values'], []],
  [{ const: 'a' }, { const: 'b' }, ['body changed its values'], ['200 changed its const']],
  [{ items: text }, { items: none }, ['body[] no longer takes string'], ['200[] may now be null']],
  [
    { oneOf: [object({ a: text }), object({ b: text })] },
    { oneOf: [object({ b: text }), object({ a: text })] },
    [],
    [],
  ],
])('%j to %j', (before, after, inRequest, inAnswer) => {
  const taking = (schema) => documentOf({ requestBody: json(schema) });
  const answering = (schema) => documentOf({ responses: { 200: json(schema) } });
  expect(changesBetween(taking(before), taking(after))).toEqual(inRequest);
  expect(changesBetween(answering(before), answering(after))).toEqual(inAnswer);
});

const limit = { in: 'query', name: 'limit', schema: text };

test.each([
  [{}, { parameters: [limit] }, []],
  [{ parameters: [limit] }, {}, ['parameters.query.limit was removed']],
  [{}, { parameters: [{ ...limit, required: true }] }, ['parameters.query.limit became required']],
  [{}, { operationId: 'notes_add' }, ['was renamed']],
  [{}, { responses: { 201: {} } }, ['no longer answers 200']],
  [{}, { requestBody: { required: true } }, ['body became required']],
  [{ requestBody: json(text) }, {}, ['body lost application/json']],
  [{}, { security: [{ key: [] }] }, ['takes other credentials']],
  [{ security: [{ key: [] }] }, { security: [{ key: [] }, { token: [] }] }, []],
])('an operation with %j, then %j', (before, after, changes) => {
  expect(changesBetween(documentOf(before), documentOf(after))).toEqual(changes);
});

test('a removed operation, and a change behind a reference that leads to itself', () => {
  const note = { $ref: '#/components/schemas/Note' };
  const withNote = (properties) =>
    documentOf(
      { responses: { 200: json(note) } },
      { Note: object({ parent: note, ...properties }) },
    );
  expect(changesBetween(withNote({ text }), withNote({}))).toEqual(['200.text was removed']);
  expect(changesBetween(withNote({}), { paths: {} })).toEqual(['was removed']);
});
