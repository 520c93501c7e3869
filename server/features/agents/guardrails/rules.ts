import { z } from 'zod';
import { nonBlank, parsedText } from '../../../core/operations/fields.ts';
import { compilePattern } from '../../../core/patterns.ts';
import { ENTITIES, entityNamed } from './personal-data.ts';

const MAX_RULES = 20;
/** A check takes at most this many steps for each character. */
const MAX_STATES = 2000;

const pattern = nonBlank(1000).check((context) => {
  try {
    compilePattern(context.value);
  } catch (error) {
    const message = `is not a usable RE2 pattern: ${(error as Error).message.slice(0, 200)}`;
    context.issues.push({ code: 'custom', message, input: context.value });
  }
});

const entity = parsedText(entityNamed, `must be one of: ${ENTITIES.join(', ')}`);
const message = nonBlank(1000).nullish().describe('What the caller reads when it hits.');

const rule = z.discriminatedUnion(
  'type',
  [
    z.object({ type: z.literal('ban_list'), words: z.array(nonBlank(200)).max(1000), message }),
    z.object({ type: z.literal('pattern'), pattern, message }),
    z.object({
      type: z.literal('pii'),
      entities: z.array(entity).max(20).nullish().describe('With none, all of them.'),
      message,
    }),
  ],
  'must be one of: ban_list, pattern, pii',
);
export type Rule = z.output<typeof rule>;

const statesOf = (rules: Rule[]): number =>
  rules.reduce((sum, one) => sum + ('pattern' in one ? compilePattern(one.pattern).states : 0), 0);

const rules = z
  .array(rule)
  .max(MAX_RULES)
  .refine((list) => statesOf(list) <= MAX_STATES, {
    error: 'must have patterns of at most 2,000 states together',
    when: ({ issues }) => issues.length === 0,
  });

export const guardrails = z.object({ input: rules.nullish(), output: rules.nullish() });
export type Guardrails = z.output<typeof guardrails>;
