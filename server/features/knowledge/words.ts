// Splitting and folding are done here, since what Postgres does depends on its locale. It stems.

const MAX_WORD_LENGTH = 64;
const MAX_QUERY_WORDS = 64;

const PLAIN_LETTERS: Partial<Record<string, string>> = {
  ß: 'ss',
  æ: 'ae',
  œ: 'oe',
  ø: 'o',
  ł: 'l',
  đ: 'd',
  ı: 'i',
  ς: 'σ',
  ё: 'е',
};
const SPECIAL_LETTER = new RegExp(`[${Object.keys(PLAIN_LETTERS).join('')}]`, 'g');
/** Accents, vowel points and invisible hyphens. In other scripts a mark is part of the spelling. */
const DECORATION =
  /(?<=[\p{sc=Latin}\p{sc=Greek}])\p{M}+|[\u0591-\u05bd]|[\u064b-\u065f]|\u0640|\u00ad|\u200c|\u200d|\u2060/gu;

/** Scripts with no spaces between words, and Korean, whose particles join theirs. */
const UNSPACED = String.raw`[[\p{scx=Han}\p{scx=Hiragana}\p{scx=Katakana}\p{sc=Hangul}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}]&&[\p{L}\p{M}]]`;
const TOKEN = new RegExp(String.raw`(${UNSPACED}+)|[[\p{L}\p{N}\p{M}]--${UNSPACED}]+`, 'gv');
const IDEOGRAPH = /^\p{sc=Han}$/u;
const GRAMMATICAL_IDEOGRAPHS = new Set(
  '的了是在有和与吗嗎呢吧我你他她它这這那个個么麼不也都就要会會能何',
);

const segmenter = new Intl.Segmenter('und', { granularity: 'word' });

function fold(text: string): string {
  return text
    .normalize('NFKD')
    .toLowerCase()
    .replace(DECORATION, '')
    .normalize('NFC')
    .replace(SPECIAL_LETTER, (letter) => PLAIN_LETTERS[letter] ?? letter);
}

/** Each pair of neighbours, which finds a word with no dictionary to tell where it ends. */
function pairsIn(run: string): string[] {
  const letters = Array.from(run);
  return letters.length === 1
    ? letters
    : letters.slice(1).map((letter, index) => letters[index] + letter);
}

function split(text: string, singlesIn: (run: string) => string[]): string[] {
  const words: string[] = [];
  for (const [token, run] of fold(text).matchAll(TOKEN)) {
    if (run)
      words.push(...pairsIn(run), ...singlesIn(run).filter((single) => IDEOGRAPH.test(single)));
    else words.push(token.slice(0, MAX_WORD_LENGTH).toWellFormed());
  }
  return words;
}

/** What is indexed of a passage. */
export const wordsOf = (text: string): string => split(text, (run) => Array.from(run)).join(' ');

/** An ideograph is looked for by itself only where it is a word by itself. */
export function wordsOfQuery(query: string): string[] {
  const words = split(query, (run) => Array.from(segmenter.segment(run), ({ segment }) => segment));
  return [...new Set(words)]
    .filter((word) => !GRAMMATICAL_IDEOGRAPHS.has(word))
    .slice(0, MAX_QUERY_WORDS);
}
