// Ranking every passage that has a common word would take seconds. These choose the few thousand
// that can come out on top.

export interface Lexeme {
  lexeme: string;
  /** Of the passages, estimated. */
  share: number;
}

/** A tsquery, and how many of its passages are ranked. With no query, that many of any. */
export interface Probe {
  query: string | null;
  limit: number;
}

const RARE_PASSAGES = 1500;
const COMMON_PASSAGES = 300;
const ANY_PASSAGES = 1000;
/** What is assumed of a lexeme that the sample lacks. */
const UNSEEN_SHARE = 0.001;
/** The index lists every match before it gives one. Past both of these, reading passages at random is quicker. */
const UBIQUITOUS = { share: 0.15, passages: 10_000 };
const MAX_COMMON_LEXEMES = 6;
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

/** `common` begins with the rarest. */
function probesOfCommon(common: Lexeme[], total: number): Probe[] {
  if (common.length === 0) return [];
  const leaders = common
    .slice(0, MAX_COMBINATIONS)
    .filter(({ share }) => share < UBIQUITOUS.share || share * total < UBIQUITOUS.passages);
  if (leaders.length === 0) return [{ query: null, limit: ANY_PASSAGES }];
  const combinations = leaders.map((_, first) => narrowEnough(common.slice(first), total));
  return [common, ...combinations, common.slice(0, 1)].map((together) =>
    probe(together, '&', COMMON_PASSAGES),
  );
}

export function planProbes(lexemes: Lexeme[], total: number): Probe[] {
  if (total <= RARE_PASSAGES) return [probe(lexemes, '|', RARE_PASSAGES)];

  const sorted = lexemes.toSorted((a, b) => a.share - b.share);
  let expected = 0;
  const rare = sorted.filter(({ share }) => {
    expected += Math.max(share, UNSEEN_SHARE) * total;
    return share === 0 || expected <= RARE_PASSAGES;
  });
  const probes = [
    // Each by itself, so that a wrong estimate of one crowds out no other.
    ...rare.map((lexeme) => probe([lexeme], '|', RARE_PASSAGES)),
    ...probesOfCommon(sorted.slice(rare.length, rare.length + MAX_COMMON_LEXEMES), total),
  ];
  return [...new Map(probes.map((each) => [each.query, each])).values()];
}
