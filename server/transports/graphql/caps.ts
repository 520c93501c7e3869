// What one request may ask for. docs/graphql.md states each of these.

export const MAX_DOCUMENT_CHARACTERS = 100_000;
export const MAX_TOKENS = 5000;
/** Fields and fragment spreads: as written, and again with the fragments expanded. */
export const MAX_SELECTIONS = 500;
/** Validation compares the arguments of every pair of them. */
export const MAX_NAMESAKES_WITH_ARGUMENTS = 50;

export const MAX_DEPTH = 10;
/** The query that tools send reaches 15. */
export const MAX_INTROSPECTION_DEPTH = 20;
export const MAX_COST = 250_000;
/** With the variables filled in, for one variable may be used many times. */
export const MAX_ARGUMENT_CHARACTERS = 2_000_000;
export const MAX_ANSWER_MEGABYTES = 20;

export const MAX_PAGE_SIZE = 100;
export const MAX_ORDERINGS = 5;
export const MAX_FILTER_PARTS = 100;
export const MAX_FILTER_VALUES = 1000;
