import { createChunks, serializeCookieHeader, stringToBase64URL } from '@supabase/ssr';
import * as fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  cursorBefore,
  LAST_MESSAGE_NUMBER,
  messageCursor,
} from '../../server/features/conversations/cursor.ts';
import { tokenFromCookies } from '../../server/core/credentials/cookie.ts';
import { ApiError } from '../../server/core/errors.ts';
import { eventCursor } from '../../server/core/events/cursor.ts';
import { checkTemplates, ExpressionError, render } from '../../server/core/expressions/index.ts';
import { checkDefinition } from '../../server/features/workflows/definition/check.ts';
import { json, mangled, SEED, text, TIMES } from './values.ts';

const holds = (property) => fc.assert(property, { seed: SEED, numRuns: 500 * TIMES });
const soupOf = (...pieces: string[]) =>
  fc.array(fc.constantFrom(...pieces), { maxLength: 12 }).map((parts) => parts.join(''));

/** What it threw, if that is of the one kind that a caller can be told. */
async function refusalOf(kind, attempt: () => unknown) {
  try {
    await attempt();
  } catch (error) {
    expect(error).toBeInstanceOf(kind);
    return error;
  }
}

describe('templates', () => {
  test('text and values come out as they went in, and a value is never read as a template', () => {
    const plain = fc.string({ unit: 'grapheme' }).filter((each) => !/[{$]/.test(each));
    const parts = fc.array(
      fc.tuple(plain, fc.boolean(), fc.oneof(plain, fc.constantFrom('{{v0}}', '${', '}}'))),
    );
    return holds(
      fc.property(parts, (given) => {
        const template = given.map(
          ([words, isBraces], at) => words + (isBraces ? `{{ v${at} }}` : `\${v${at}}`),
        );
        const scope = Object.fromEntries(given.map(([, , value], at) => [`v${at}`, value]));
        expect(render(`${template.join('')}.`, scope)).toBe(
          `${given.map(([words, , value]) => words + value).join('')}.`,
        );
      }),
    );
  });

  test('any text is rendered or refused with a reason, and what is refused on saving never renders', () => {
    const soup = soupOf(
      '{{',
      '}}',
      '${',
      '}',
      '{',
      '"',
      "'",
      '\\',
      'a',
      '.',
      'b',
      '1',
      ' + ',
      '[',
      ']',
      '(',
      ')',
      ' ? ',
      ':',
      'size',
      'secrets.',
    );
    return holds(
      fc.asyncProperty(
        fc.oneof(
          soup,
          soup.map((inner) => `{{${inner}}}`),
          text,
        ),
        json,
        async (template, a) => {
          const onSaving = await refusalOf(ExpressionError, () => checkTemplates(template));
          const onRendering = await refusalOf(ExpressionError, () => render(template, { a }));
          if (onSaving) expect(onRendering).toBeDefined();
        },
      ),
    );
  });
});

describe('cursors', () => {
  test('each reads back as its position', () =>
    holds(
      fc.property(fc.nat(LAST_MESSAGE_NUMBER - 1), (position) => {
        const read = [
          messageCursor.parse(cursorBefore(position)),
          eventCursor.parse(position),
          eventCursor.parse(String(position)),
        ];
        expect(read).toEqual([position, position, position]);
      }),
    ));

  test('anything else is refused, or is a position that Postgres can hold', () => {
    const forged = soupOf('before:', '9', '0', '-', '.', 'e', '2147483647').map((inner) =>
      Buffer.from(inner).toString('base64url'),
    );
    return holds(
      fc.property(
        fc.oneof(json, forged, soupOf('9', '0', '-', '.', 'e', '2147483647')),
        (given) => {
          for (const { data = 0 } of [messageCursor.safeParse(given), eventCursor.safeParse(given)])
            expect(Number.isInteger(data) && data >= 0 && data < 2 ** 31).toBe(true);
        },
      ),
    );
  });
});

describe('cookies', () => {
  const project = 'https://abc.supabase.co';

  test('the token is found in whatever @supabase/ssr writes, in any order and among other cookies', () => {
    const words = fc.string({ unit: 'grapheme' });
    const headers = fc
      .tuple(fc.string(), words, fc.boolean(), fc.integer({ min: 20, max: 300 }))
      .chain(([token, name, isBase64, size]) => {
        const session = JSON.stringify({ user: { name }, access_token: token });
        const value = isBase64 ? `base64-${stringToBase64URL(session)}` : session;
        const pairs = [
          ...createChunks('sb-abc-auth-token', value, size),
          { name: 'sb-other-auth-token', value: '{"access_token":"other"}' },
          { name: 'theme', value: name },
        ].map((cookie) => serializeCookieHeader(cookie.name, cookie.value, {}));
        return fc.tuple(
          fc.constant(token),
          fc.shuffledSubarray(pairs, { minLength: pairs.length }),
        );
      });
    return holds(
      fc.property(headers, ([token, pairs]) => {
        expect(tokenFromCookies(pairs.join('; '), project)).toBe(token);
      }),
    );
  });

  test('any other header gives no token, or a 401', () => {
    const soup = soupOf(
      'sb-abc-auth-token',
      '.0',
      '.1',
      '=',
      '; ',
      'base64-',
      'e30',
      '%',
      '%7B',
      '"',
      'null',
      '[]',
      '__proto__',
    );
    return holds(
      fc.asyncProperty(soup, async (header) => {
        const refusal = await refusalOf(ApiError, () =>
          expect(tokenFromCookies(header, project)).toBeUndefined(),
        );
        expect(refusal?.status ?? 401).toBe(401);
      }),
    );
  });
});

describe('definitions', () => {
  const whole = {
    inputs: { type: 'object', properties: { n: { type: 'integer' } } },
    nodes: [
      { id: 'set', type: 'set_state', config: { variables: { i: '0' } } },
      { id: 'loop', type: 'while_loop', config: { when: 'i < n', max_iterations: 5 } },
      { id: 'call', type: 'http', config: { url: '{{url}}' }, retry: { attempts: 2 } },
      { id: 'pick', type: 'condition', config: { branches: [{ name: 'big', when: 'n > 2' }] } },
      {
        id: 'ask',
        type: 'agent',
        config: { model: 'main', prompt: 'Hi', output_schema: { type: 'object' } },
      },
      { id: 'pause', type: 'wait', config: { seconds: 1 } },
    ],
    edges: [
      { source: 'set', target: 'loop' },
      { source: 'loop', target: 'call', branch: 'body' },
      { source: 'call', target: 'loop' },
      { source: 'loop', target: 'pick', branch: 'done' },
      { source: 'pick', target: 'ask', branch: 'big' },
      { source: 'pick', target: 'pause', branch: 'else' },
    ],
  };
  const id = fc.constantFrom(...whole.nodes.map((node) => node.id));
  const edge = fc.record({
    source: id,
    target: id,
    branch: fc.constantFrom(undefined, 'body', 'done', 'big', 'else'),
  });
  const rewired = fc
    .tuple(fc.subarray(whole.edges), fc.array(edge, { maxLength: 3 }))
    .map((edges) => ({ ...whole, edges: edges.flat() }));

  test('a mangled or rewired one is taken, or refused with a 400 that names a field', async () => {
    await checkDefinition(whole);
    await holds(
      fc.asyncProperty(fc.oneof(mangled(whole), rewired), async (given) => {
        const refusal = await refusalOf(ApiError, () =>
          checkDefinition(JSON.parse(JSON.stringify({ ...Object(given) }))),
        );
        if (refusal)
          expect(refusal).toMatchObject({
            status: 400,
            details: [{ field: expect.stringMatching(/^definition\./) }],
          });
      }),
    );
  });
});
