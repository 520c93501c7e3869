import type { Tokens } from './usage.ts';

/** On the safe side for English, and about right for JSON and for other scripts. */
const BYTES_A_TOKEN = 3;

export const tokensIn = (text: string): number =>
  Math.ceil(Buffer.byteLength(text) / BYTES_A_TOKEN);
export const bytesFor = (tokens: number): number => tokens * BYTES_A_TOKEN;

/** Fills in the counts that a provider left out, since the call would otherwise cost no budget. */
export function orEstimate(reported: Tokens, estimate: Tokens): Tokens {
  return {
    inputTokens: reported.inputTokens || estimate.inputTokens,
    outputTokens: reported.outputTokens || estimate.outputTokens,
  };
}

/** The tokens of one call of the SDK's `generateText`. */
export function tokensOfAnswer(
  prompt: string,
  { usage, text, reasoningText = '' }: { usage: Tokens; text: string; reasoningText?: string },
): Tokens {
  const outputTokens = tokensIn(reasoningText + text);
  return orEstimate(usage, { inputTokens: tokensIn(prompt), outputTokens });
}
