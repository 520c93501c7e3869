import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { fitHistory, sizeOf } from '../../../server/features/agents/turn/context-window.ts';
import { wireNameOf } from '../../../server/features/agents/turn/tool-names.ts';
import type { Entry } from '../../../server/features/agents/turn/types.ts';

const SEEDED = { seed: 6, numRuns: 300 };
const text = fc.nat(2000).map((length) => 'é'.repeat(length));
const step = fc.record({ said: text, results: fc.array(text, { maxLength: 3 }) });
const turns = fc.array(fc.record({ asked: text, steps: fc.array(step, { maxLength: 4 }) }), {
  minLength: 1,
  maxLength: 5,
});

test('trimmed history keeps the question and every pair, begins with the user, and fits', async () => {
  await fc.assert(
    fc.property(turns, fc.integer({ min: 1000, max: 20_000 }), (talk, tokens) => {
      let count = 0;
      const entry = (role, content, more = {}): Entry => ({
        id: `${count++}`,
        role,
        content,
        ...more,
      });
      const entries = talk.flatMap(({ asked, steps }) => [
        entry('user', asked),
        ...steps.flatMap(({ said, results }) => {
          const tool_calls = results.map(() => ({ call_id: `c${count++}`, tool: 't', input: {} }));
          return [
            entry('assistant', said, { tool_calls }),
            ...tool_calls.map(({ call_id }, at) => entry('tool', results[at], { call_id })),
          ];
        }),
      ]);
      const kept = fitHistory(entries, tokens);
      expect(kept[0].role).toBe('user');
      expect(kept).toContain(entries.findLast(({ role }) => role === 'user'));
      expect(kept.at(-1).id).toBe(entries.at(-1).id);
      expect(kept.flatMap(({ call_id }) => call_id ?? [])).toEqual(
        kept.flatMap(({ tool_calls }) => tool_calls?.map(({ call_id }) => call_id) ?? []),
      );
      if (tokens >= 3000) expect(sizeOf(kept)).toBeLessThanOrEqual(tokens);
      if (sizeOf(entries) <= tokens) expect(kept).toEqual(entries);
    }),
    SEEDED,
  );
});

test('any tool gets a name that providers allow, and two tools never the same', async () => {
  const name = fc.oneof(
    fc.string({ unit: 'binary', maxLength: 90 }),
    fc.constantFrom('a.b', 'a__b'),
  );
  await fc.assert(
    fc.property(fc.uniqueArray(name), (names) => {
      const taken = new Set<string>();
      for (const one of names) taken.add(wireNameOf(one, (wire) => taken.has(wire)));
      expect(taken.size).toBe(names.length);
      for (const wire of taken) expect(wire).toMatch(/^[a-zA-Z_][\w-]{0,63}$/);
    }),
    SEEDED,
  );
});
