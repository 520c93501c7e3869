// Ranking every passage that has a common word would take seconds. These choose the few thousand
// that can come out on top.

export interface Lexeme {
  lexeme: string;
  /** Of the passages, estimated. */
  share: number;
}

/** A tsquery, and how many of its passages are ranked. */
export interface Probe {
  query: string;
  limit: number;
}

const RARE_PASSAGES = 1500;
const COMMON_PASSAGES = 300;
const MAX_COMMON_LEXEMES = 8;
const MAX_COMBINATIONS = 3;

const probe = (lexemes: Lexeme[], operator: '&' | '|', limit: number): Probe => ({
  query: lexemes.map(({ lexeme }) => `'${lexeme.replace(/['\\]/g, '$&$&')}'`).join(operator),
  limit,
});

/** As many of them, from the first, as it takes for few passages to have them all. */
function narrowEnough(lexemes: Lexeme[], total: number): Lexeme[] {
  let expected = total;
  const last = lexemes.findIndex(({ share }) => (expected *= share) <= COMMON_PASSAGES);
  return last < 0 ? lexemes : lexemes.slice(0, last + 1);
}

export function planProbes(lexemes: Lexeme[], total: number): Probe[] {
  if (total <= RARE_PASSAGES) return [probe(lexemes, '|', RARE_PASSAGES)];

  const sorted = lexemes.toSorted((a, b) => a.share - b.share);
  let expected = 0;
  const rare = sorted.filter(({ share }) => (expected += share * total) <= RARE_PASSAGES);
  const common = sorted.slice(rare.length, rare.length + MAX_COMMON_LEXEMES);

  // Each rare one by itself, so that a wrong estimate of one crowds out no other.
  const probes = rare.map((lexeme) => probe([lexeme], '|', RARE_PASSAGES));
  if (common.length === 0) return probes;
  const combinations = common
    .slice(0, MAX_COMBINATIONS)
    .map((_, first) => narrowEnough(common.slice(first), total));
  for (const together of [common, ...combinations, common.slice(0, 1)])
    probes.push(probe(together, '&', COMMON_PASSAGES));
  return [...new Map(probes.map((each) => [each.query, each])).values()];
}
