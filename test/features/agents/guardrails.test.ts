import { describe, expect, test } from 'vitest';
import { thatPass } from '../../../server/features/agents/guardrails/check.ts';
import { ENTITIES, holds } from '../../../server/features/agents/guardrails/personal-data.ts';
import { serverForFile } from '../../support/server.ts';
import { calling, newAgent, newTool, obedientModel, ownerWith } from './scene.ts';

const [server, model] = await Promise.all([serverForFile(), obedientModel()]);

test.each([
  ['ass', 'ASS!', false],
  ['ass', 'a class of glass', true],
  ['top secret', 'Top\n  Secret', false],
  ['secret', 'ｓｅｃ\u200Bｒｅｔ', false],
  ['café', 'cafe\u0301', false],
  ['straße', 'STRASSE', false],
  ['秘密', 'これは秘密です', false],
  ['c++', 'in c++17', false],
  ['a.c', 'abc', true],
])('a ban on %j lets %j pass: %s', (word, text, expected) => {
  const passed = thatPass([{ type: 'ban_list', words: [word] }], [{ content: text }]);
  expect(passed.length === 1).toBe(expected);
});

test.each([
  ['Write to jo.é+x@mail.example.co.uk.', ['EMAIL_ADDRESS']],
  ['Call (415) 555-0132 2 times', ['PHONE_NUMBER']],
  ['+49 30 901820', ['PHONE_NUMBER']],
  ['Card 4111-1111-1111-1111', ['CREDIT_CARD']],
  ['4111111111111111 12 29', ['CREDIT_CARD']],
  ['Pay GB82WEST12345698765432 now', ['IBAN_CODE']],
  ['SSN 123-45-6789', ['US_SSN']],
  ['From 203.0.113.254.', ['IP_ADDRESS']],
  ['From 2001:db8::1', ['IP_ADDRESS']],
  ['Order 4111111111111112 of 2026-12-21 10:30:00 costs 1234567.89012, v1.2.3, @jo', []],
])('%j holds %j', (text, expected) => {
  expect(ENTITIES.filter((entity) => holds(text, entity))).toEqual(expected);
});

describe('an agent', () => {
  test('refuses guarded input before any model or session, on a stream too', async () => {
    const owner = await ownerWith(server, model);
    const input = [
      { type: 'pattern', pattern: '^(a+)+$', message: 'Not that' },
      { type: 'pii', entities: ['EMAIL_ADDRESS'] },
    ];
    const agent = await newAgent(owner, { guardrails: { input } });
    const asked = model.requests.length;
    const blocked = { status: 422, body: { code: 'GUARDRAIL_BLOCKED' } };
    expect((await agent.try('aaa')).body.message).toBe('Not that');
    expect(await agent.try('I am jo@example.com', { stream: true })).toMatchObject(blocked);
    expect(await owner.post('/tasks', { agent: agent.id, title: 'aaa' })).toMatchObject(blocked);
    expect([model.requests.length, await owner.read('/sessions')]).toEqual([asked, []]);
    expect((await agent.try(`${'a'.repeat(30_000)}!`)).status).toBe(200);
  });

  test('blocks what its guardrails cannot check in time', async () => {
    const input = Array(20).fill({ type: 'ban_list', words: Array(1000).fill('aa') });
    const agent = await newAgent(await ownerWith(server, model), { guardrails: { input } });
    const { status, body } = await agent.try('a'.repeat(40_000));
    expect([status, body.message]).toEqual([422, expect.stringContaining('could not be checked')]);
  });

  test('keeps guarded output out of answers, blocks and tool events', async () => {
    const owner = await ownerWith(server, model);
    await newTool(owner);
    const agent = await newAgent(owner, {
      tools: ['orders.lookup', 'show_structured_output'],
      guardrails: { output: [{ type: 'ban_list', words: ['shipped'] }] },
    });
    const block = calling('show_structured_output', { text: 'It has\nshipped' });
    for (const message of ['say It has shipped', block]) {
      const { status, text } = await agent.try(message);
      expect([status, text.includes('shipped')]).toEqual([422, false]);
    }
    const stream = await (await agent.stream(calling('orders__lookup'))).end();
    expect(stream.order()).toEqual(['tool_call', 'tool_result', 'error']);
    expect(stream.raw()).not.toContain('shipped');
  });
});
