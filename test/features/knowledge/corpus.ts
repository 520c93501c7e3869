const VOCABULARY = 50_000;
const SYLLABLES = ['b', 'd', 'f', 'g', 'k', 'l', 'm', 'n', 'p', 'r', 't', 'z'].flatMap(
  (consonant) => ['a', 'o', 'u'].map((vowel) => consonant + vowel),
);

/** The word of this rank in frequency, from 1. None is a stop word, or has another's stem. */
export const wordOf = (rank: number) =>
  `${Array.from(rank.toString(36), (digit) => SYLLABLES[parseInt(digit, 36)]).join('')}x`;

/** Made-up text whose words are as unevenly common as a language's, by Zipf's law. The same seed gives the same text. */
export function newWriter(seed: number) {
  let state = seed;
  const random = () => (state = (state * 48_271) % 2_147_483_647) / 2_147_483_647;
  const words = (count: number, commonest = VOCABULARY) =>
    Array.from({ length: count }, () => wordOf(Math.floor(commonest ** random()))).join(' ');
  // Two do not fit in one passage.
  return { random, words, passage: () => `${words(140)}.` };
}
