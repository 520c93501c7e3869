import { LRUCache } from 'lru-cache';
import { ApiError } from '../../../core/errors.ts';
import { type Pattern, compilePattern } from '../../../core/patterns.ts';
import { TookTooLong, withinTime } from '../../../core/time-limit.ts';
import { ENTITIES, holds } from './personal-data.ts';
import type { Guardrails, Rule } from './rules.ts';

const MAX_MS = 1000;

// Scripts that put no spaces between words have no whole words to ask for.
const INSIDE_A_WORD =
  /^(?![\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}])[\p{L}\p{N}\p{M}]/u;

const patterns = new LRUCache<string, Pattern>({ max: 500, memoMethod: compilePattern });

/** As it reads: full-width forms and decomposed accents made plain, and nothing invisible. */
const asRead = (text: string): string =>
  text.replace(/[\p{Default_Ignorable_Code_Point}\uFFFD]/gu, '').normalize('NFKC');

const folded = (text: string): string =>
  text.toUpperCase().toLowerCase().replaceAll('ς', 'σ').replace(/\s+/g, ' ').trim();

const joins = (before = '', after = ''): boolean =>
  INSIDE_A_WORD.test(before) && INSIDE_A_WORD.test(after);

function hasWord(text: string, word: string): boolean {
  for (let at = word ? text.indexOf(word) : -1; at >= 0; at = text.indexOf(word, at + 1)) {
    if (!joins(text[at - 1], word[0]) && !joins(word.at(-1), text[at + word.length])) return true;
  }
  return false;
}

function hits(rule: Rule, text: string): boolean {
  const read = asRead(text);
  if (rule.type === 'pattern') {
    const pattern = patterns.memo(rule.pattern);
    return pattern.test(text) || (read !== text && pattern.test(read));
  }
  if (rule.type === 'pii') {
    const entities = rule.entities?.length ? rule.entities : ENTITIES;
    return entities.some((entity) => holds(read, entity));
  }
  const haystack = folded(read);
  return rule.words.some((word) => hasWord(haystack, folded(asRead(word))));
}

/** What `check` gives, or undefined when it takes too long. */
function inTime<Result>(check: () => Result): Result | undefined {
  try {
    // A pattern that was stopped halfway may have a broken cache.
    return withinTime(MAX_MS, check, () => patterns.clear());
  } catch (error) {
    if (!(error instanceof TookTooLong)) throw error;
    return undefined;
  }
}

/** Those of the messages that no rule hits. */
export function thatPass<Message extends { content: string }>(
  rules: Rule[] | null | undefined,
  messages: Message[],
): Message[] {
  if (!rules?.length || messages.length === 0) return messages;
  const passes = ({ content }: Message): boolean => !rules.some((rule) => hits(rule, content));
  return inTime(() => messages.filter(passes)) ?? [];
}

/** Throws 422 `GUARDRAIL_BLOCKED`, which never repeats what was found. */
export function requirePass(guardrails: Guardrails, side: keyof Guardrails, text: string): void {
  const rules = guardrails[side];
  if (!rules?.length || !text) return;
  const rule = inTime(() => rules.find((one) => hits(one, text)) ?? null);
  if (rule === null) return;
  const field = side === 'input' ? 'message' : 'reply';
  const message = rule
    ? `did not pass the agent's ${rule.type} guardrail`
    : `could not be checked by the agent's guardrails within ${MAX_MS} ms`;
  throw new ApiError('GUARDRAIL_BLOCKED', rule?.message ?? `The ${field} ${message}`, {
    details: [{ field, message }],
  });
}

/** The keys and values of a JSON value as lines of text, without JSON's escapes. */
export function textsOf(value: unknown): string {
  if (typeof value !== 'object' || value === null) return String(value);
  return Object.entries(value).flat().map(textsOf).join('\n');
}
