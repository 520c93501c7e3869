// A slot is a part of a row that is chosen as one: a column, or the columns of a foreign key.
import { OWN_COLUMNS, type Column } from '../../tables/catalog.ts';
import { newWord } from '../canaries.ts';
import type { Session } from '../session.ts';
import { foreignKeysOf, type ConstrainedTable, type Reference } from './constraints.ts';
import { guessesFor, type Guess } from './guesses.ts';
import { literalsIn } from './literals.ts';

export type Values = Record<string, unknown>;

export interface Sources {
  nextNumber: () => number;
  word: () => string;
  /** The key of a row to refer to: the author's own, or with `isAny` whichever. Null when there is none. */
  parent: (reference: Reference, isAny: boolean) => Promise<unknown[] | null>;
}

/** A column that it leaves out gets its default. */
export type Choice = (sources: Sources) => Values | Promise<Values>;

export interface Slot {
  columns: string[];
  /** The rows of a table take turns at these. */
  variants: Choice[];
  /** These are tried too, when Postgres refuses a row. */
  choices: Choice[];
  /** What a caller who sends as little as possible gives. */
  least: Choice | undefined;
  /** A policy reads it. */
  isRuled: boolean;
}

/** Leaves out the guesses that the column's type or its own checks refuse, for a small number or a large one. */
async function passing(
  session: Session,
  column: Column,
  checks: string[],
  guesses: Guess[],
): Promise<Guess[]> {
  const statement = `
    select ${[...checks, 'true'].join(' and ')}
    from jsonb_to_record($1) as given (${column.quoted} ${column.declaredType})`;
  const samples = guesses.map((guess) =>
    [1, 500].map((number) => ({ [column.name]: guess(number, newWord) })),
  );
  const verdicts = await session.query<{ count: number }>(
    `select lvng_verify.passes($1, pair -> 0)::integer + lvng_verify.passes($1, pair -> 1)::integer as count
    from jsonb_array_elements($2) pair`,
    [statement, JSON.stringify(samples)],
  );
  const withCount = (count: number): Guess[] =>
    guesses.filter((_guess, index) => verdicts[index]?.count === count);
  return [...withCount(2), ...withCount(1)];
}

async function slotOfColumn(
  session: Session,
  { constraints, hints }: ConstrainedTable,
  column: Column,
): Promise<Slot> {
  const { name, quoted, hasDefault, isNullable } = column;
  const { domains = [], policies = [] } = hints[name] ?? {};
  const checksOf = (isAlone: boolean): string[] =>
    constraints
      .filter(({ columns }) => columns.includes(name) && (!isAlone || columns.length === 1))
      .flatMap(({ expression }) => expression ?? []);
  const guesses = guessesFor(
    column,
    literalsIn([...domains, ...checksOf(false)], quoted),
    literalsIn(policies, quoted),
  );
  const choiceOf =
    (guess: Guess): Choice =>
    ({ nextNumber, word }) => ({ [name]: guess(nextNumber(), word) });
  const choicesOf = async (list: Guess[]): Promise<Choice[]> =>
    list.length > 0 ? (await passing(session, column, checksOf(true), list)).map(choiceOf) : [];
  const [usual, telling] = [await choicesOf(guesses.usual), await choicesOf(guesses.telling)];
  const empty = isNullable ? await choicesOf([() => null]) : [];
  const byDefault: Choice[] = hasDefault ? [() => ({})] : [];
  // A counter's own numbers must not meet ours, so a number keeps its default.
  const first = (/^int\d/.test(column.type) ? byDefault[0] : undefined) ?? usual[0];
  const variants = [...(first ? [first] : []), ...telling, ...empty];
  const choices = [...usual, ...telling, ...empty, ...byDefault];
  // With a value that fails, the error names the check that is in the way.
  if (choices.length === 0) choices.push(...guesses.usual.slice(0, 1).map(choiceOf));
  return {
    columns: [name],
    variants: variants.length > 0 ? variants : choices.slice(0, 1),
    choices,
    least: byDefault[0] ?? empty[0],
    isRuled: policies.length > 0,
  };
}

function slotOfKey(table: ConstrainedTable, names: string[], reference: Reference): Slot {
  const pointing =
    (isAny: boolean): Choice =>
    async ({ parent }) => {
      const key = await parent(reference, isAny);
      return Object.fromEntries(names.map((name, index) => [name, key?.[index] ?? null]));
    };
  const nullable = table.columns.filter(
    ({ name, isNullable }) => isNullable && names.includes(name),
  );
  const empty: Choice[] =
    nullable.length > 0 ? [() => Object.fromEntries(nullable.map(({ name }) => [name, null]))] : [];
  const isWhole = nullable.length === names.length;
  return {
    columns: names,
    variants: [pointing(false), ...(isWhole ? empty : [])],
    choices: [pointing(false), pointing(true), pointing(true), ...empty],
    least: empty[0],
    isRuled: names.some((name) => table.hints[name]?.policies.length),
  };
}

/** Where two foreign keys share a column, the wider comes later and so has the last word. */
export async function slotsOf(session: Session, table: ConstrainedTable): Promise<Slot[]> {
  const keys = foreignKeysOf(table).sort((a, b) => a.columns.length - b.columns.length);
  const taken = [...(table.isShared ? [] : OWN_COLUMNS), ...keys.flatMap(({ columns }) => columns)];
  const slots: Slot[] = [];
  for (const column of table.columns) {
    if (!column.isGenerated && !taken.includes(column.name))
      slots.push(await slotOfColumn(session, table, column));
  }
  return [...slots, ...keys.map(({ columns, reference }) => slotOfKey(table, columns, reference))];
}

const MAX_COMBINATIONS = 32;
/** So that an author has two rows with a reference and two without, for code that takes a pair. */
const MIN_TURNS = 4;
const MAX_TURNS = 6;

/** How many rows of one author it takes to show each slot's variants, and each combination that a policy reads. */
export function countVariants(slots: Slot[]): number {
  const sizes = (list: Slot[]): number[] => list.map(({ variants }) => variants.length || 1);
  const combinations = sizes(slots.filter(({ isRuled }) => isRuled)).reduce((a, b) => a * b, 1);
  return Math.max(
    Math.min(combinations, MAX_COMBINATIONS),
    Math.min(Math.max(MIN_TURNS, ...sizes(slots)), MAX_TURNS),
  );
}

/** For each slot, its choice in an author's row of that number. Ruled slots count like the digits of a number. */
export function choicesIn(slots: Slot[], variant: number): (Choice | undefined)[] {
  let weight = 1;
  return slots.map(({ variants, isRuled }) => {
    const fits = isRuled && weight * variants.length <= MAX_COMBINATIONS;
    const turn = fits ? Math.floor(variant / weight) : variant;
    if (fits) weight *= variants.length || 1;
    return variants[turn % variants.length];
  });
}
