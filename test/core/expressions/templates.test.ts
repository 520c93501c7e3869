import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  checkTemplates,
  forHeader,
  forJson,
  forUrl,
  render,
  secretsNamedIn,
} from '../../../server/core/expressions/index.ts';

const secrets = new Map([['TOKEN', 'a b/{{n}}']]);

test('every string in a value is filled in, and one without markers is literal', () => {
  const value = {
    a: 'n + 1',
    b: ['{{ n }}', 'n=${n}', 7],
    c: '${{n}}',
    d: '{{ {"k": "}}"}.k }}',
    e: 'x{{o}}{{none}}',
  };
  expect(render(value, { n: 2, o: { k: [1] }, none: null })).toEqual({
    a: 'n + 1',
    b: [2, 'n=2', 7],
    c: '$2',
    d: '}}',
    e: 'x{"k":[1]}',
  });
});

test('what is missing is empty', () => {
  expect(render(['{{nope}}', '<{{o.a.b}}{{nope.upperAscii()}}>'], { o: {} })).toEqual(['', '<>']);
});

test('substituted text is never evaluated again', () => {
  const bindings = { n: 1, note: '{{secrets.TOKEN}} ${n}' };
  expect(render('{{note}} {{secrets.TOKEN}}', bindings, { secrets })).toBe(
    '{{secrets.TOKEN}} ${n} a b/{{n}}',
  );
});

test('a secret is named literally, and must exist', () => {
  expect(
    secretsNamedIn({ a: ['{{ secrets.A }}${secrets.B}', '{{secrets.A}}'], b: 'secrets.C' }),
  ).toEqual(['A', 'B']);
  expect(() => render('{{secrets.TOKEN}}', {})).toThrow('only in the settings of an action');
  expect(() => render('{{secrets.OTHER}}', {}, { secrets })).toThrow('no secret named OTHER');
  expect(() => render('{{secrets.TOKEN.size()}}', {}, { secrets })).toThrow('cannot read secrets');
});

test('a bad template is reported with its field', () => {
  expect(() =>
    checkTemplates({ url: '{{secrets.A}}', headers: { list: ['ok', '{{1 +}}'] } }),
  ).toThrow(expect.objectContaining({ path: ['headers', 'list', 1] }));
});

test('a URL may begin with a marker, and a piece cannot climb its path', () => {
  const url = (template, bindings) => render(template, bindings, { escape: forUrl });
  expect(url('{{base}}/a/{{id}}', { base: 'https://x.example/v1', id: '../b?c' })).toBe(
    'https://x.example/v1/a/..%2Fb%3Fc',
  );
  expect(url('http://{{host}}/', { host: 'x.example:81' })).toBe('http://x.example:81/');
  expect(() => url('https://x.example/a/{{id}}/b', { id: '..' })).toThrow("URL's path");
});

test('any text stays text in a URL, a header and JSON', async () => {
  const anyText = fc.string({ unit: 'binary' }).filter((text) => !text.includes('\0'));
  await fc.assert(
    fc.property(fc.oneof(anyText, fc.string()), (text) => {
      const url = new URL(
        render('https://x.example/?q={{text}}&z=1', { text }, { escape: forUrl }),
      );
      expect([...url.searchParams]).toEqual([
        ['q', text],
        ['z', '1'],
      ]);
      expect(render('{{text}}', { text }, { escape: forHeader })).toMatch(/^[\t -~]*$/);
      const json = render('{"a": "<{{text}}>", "b": {{text}}}', { text }, { escape: forJson });
      expect(JSON.parse(json)).toEqual({ a: `<${text}>`, b: text });
    }),
    { seed: 5, numRuns: 200 },
  );
});
