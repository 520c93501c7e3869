// Makes rows that Postgres accepts. It tries a row, and chooses anew for the columns that the error names.
// The choices are seeded, so one schema always gets the same kinds of row, and the same access matrix.
import { randomUUID } from 'node:crypto';
import type pg from 'pg';
import type { Resource } from '../../api/definitions.ts';
import { configError } from '../../config/find.ts';
import type { CatalogTable, Column } from '../../tables/catalog.ts';
import { newWord, type Canaries } from '../canaries.ts';
import type { User } from '../parties.ts';
import { asRefusal, type Session } from '../session.ts';
import type { ConstrainedTable, Reference } from './constraints.ts';
import { seededRandom } from './literals.ts';
import {
  choicesIn,
  countVariants,
  slotsOf,
  type Choice,
  type Slot,
  type Sources,
  type Values,
} from './slots.ts';

/** With every column, as the API would show it. */
export type Row = Values & { id: string };

interface Plan {
  slots: Slot[];
  /** The last number that a value was given. */
  number: number;
  /** What Postgres last accepted, and why it last refused. */
  accepted?: (Choice | undefined)[];
  refusal?: pg.DatabaseError;
}

const TRIES = { first: 400, later: 25 };
const MAX_ROWS_READ = 200;

const shownRow = ({ columns }: CatalogTable): string =>
  `(select to_jsonb(shown.*) from (select ${columns.map(({ shown, quoted }) => `${shown} as ${quoted}`).join(', ')}) shown) as row`;

/** Its one parameter is the values, as JSON. */
export function insertInto({ relation }: CatalogTable, columns: Column[]): string {
  if (columns.length === 0) return `insert into ${relation} select where $1::jsonb is not null`;
  return `
    insert into ${relation} (${columns.map(({ quoted }) => quoted).join(', ')})
    select * from jsonb_to_record($1) as given (${columns.map(({ quoted, declaredType }) => `${quoted} ${declaredType}`).join(', ')})`;
}

export class RowFactory {
  readonly #session: Session;
  readonly #canaries: Canaries;
  readonly #tables: ConstrainedTable[];
  readonly #resources: Map<string, Resource>;
  readonly #plans = new Map<ConstrainedTable, Plan>();
  /** By id, in the order of their making. */
  readonly #made = new Map<string, { author: User; place: number }>();
  /** By customer and table, the id of a row that is referred to before it exists. */
  readonly #promised = new Map<string, string>();

  constructor(
    session: Session,
    canaries: Canaries,
    tables: ConstrainedTable[],
    resources: Map<string, Resource>,
  ) {
    this.#session = session;
    this.#canaries = canaries;
    this.#tables = tables;
    this.#resources = resources;
  }

  authorOf(row: Values): User | undefined {
    return this.#made.get(String(row.id))?.author;
  }

  refusalOf(table: ConstrainedTable): pg.DatabaseError | undefined {
    return this.#plans.get(table)?.refusal;
  }

  async countVariants(table: ConstrainedTable): Promise<number> {
    return countVariants((await this.#planOf(table)).slots);
  }

  /** A customer's rows as they are now, in the order of their making, or those of a shared table. */
  async rowsOf(table: ConstrainedTable, customerId: string): Promise<Row[]> {
    const found = await this.#session.query<{ row: Row }>(
      `select ${shownRow(table)} from ${table.relation} listed
      ${table.isShared ? 'order by (listed.*)::text' : 'where customer_id = $1 order by created_at'} limit ${MAX_ROWS_READ}`,
      table.isShared ? [] : [customerId],
    );
    const placeOf = ({ id }: Row): number => this.#made.get(id)?.place ?? this.#made.size;
    return found.map(({ row }) => row).sort((a, b) => placeOf(a) - placeOf(b));
  }

  /** A row that could be made, and is not. */
  draft(table: ConstrainedTable, author: User, variant = 0): Promise<Row | undefined> {
    return this.#session.undone(() => this.make(table, author, variant));
  }

  /** Undefined when Postgres takes none, as when a unique key has no value left. */
  make(table: ConstrainedTable, author: User, variant = 0): Promise<Row | undefined> {
    return this.#session.atomically(async () => {
      if (!table.isShared) await this.#session.writeAs(author);
      const plan = await this.#planOf(table);
      const below = seededRandom(variant);
      const sources = this.#sourcesFor(table, plan, author, variant, below);
      let choices = choicesIn(plan.slots, variant);
      for (let tries = 0; tries < (plan.accepted ? TRIES.later : TRIES.first); tries++) {
        const values: Values = {};
        for (const choice of choices) Object.assign(values, await choice?.(sources));
        try {
          const row = await this.#insert(table, author, values, sources);
          plan.accepted = choices;
          return row;
        } catch (error) {
          plan.refusal = asRefusal(error);
          choices = chooseAnew(table, plan, choices, tries, below);
        }
      }
      return undefined;
    });
  }

  async #insert(
    table: ConstrainedTable,
    author: User,
    chosen: Values,
    { nextNumber }: Sources,
  ): Promise<Row | undefined> {
    const { sample } = (table.isExposed && this.#resources.get(table.table)) || {};
    const promise = `${author.customerId} ${table.relation}`;
    const values: Values = {
      ...(this.#promised.has(promise) && { id: this.#promised.get(promise) }),
      ...chosen,
      ...(typeof sample === 'function' ? sample(nextNumber()) : sample),
    };
    const columns = table.columns.filter(({ name }) => Object.hasOwn(values, name));
    const unknown = Object.keys(values).find((key) => !columns.some(({ name }) => name === key));
    if (unknown !== undefined)
      throw configError(
        `defineResource('${table.table}') has ${unknown} in its sample, and ${table.relation} has no such column. Remove it there.`,
      );
    const [made] = await this.#session.atomically(() =>
      this.#session.query<{ row: Row }>(
        `${insertInto(table, columns)} returning ${shownRow(table)}`,
        [JSON.stringify(values)],
      ),
    );
    this.#promised.delete(promise);
    if (made && !table.isShared) this.#made.set(made.row.id, { author, place: this.#made.size });
    return made?.row;
  }

  async #planOf(table: ConstrainedTable): Promise<Plan> {
    const plan = this.#plans.get(table) ?? {
      slots: await slotsOf(this.#session, table),
      number: 0,
    };
    this.#plans.set(table, plan);
    return plan;
  }

  #sourcesFor(
    table: ConstrainedTable,
    plan: Plan,
    author: User,
    variant: number,
    below: (limit: number) => number,
  ): Sources {
    const parents = new Map<Reference, Values[]>();
    return {
      nextNumber: () => ++plan.number,
      word: () =>
        table.isShared
          ? newWord()
          : this.#canaries.plant(newWord(), author.customerId, table.relation),
      parent: async (reference, isAny) => {
        const all = parents.get(reference) ?? (await this.#parentsOf(reference, author));
        parents.set(reference, all);
        const own = all.filter((row) =>
          [row.id, row.user_id, this.authorOf(row)?.userId].includes(author.userId),
        );
        const pool = isAny || own.length === 0 ? all : own;
        const row = pool[isAny ? below(pool.length) : variant % pool.length];
        if (row) return reference.columns.map((column) => row[column]);
        return this.#promiseOf(table, reference, author);
      },
    };
  }

  async #parentsOf({ relation, hasCustomer }: Reference, { customerId }: User): Promise<Values[]> {
    const table = this.#tables.find((each) => each.relation === relation);
    if (table) return this.rowsOf(table, customerId);
    // Users come in the order of their roles, because their ids are new on every run.
    const found = await this.#session.query<{ row: Values }>(
      `select to_jsonb(listed.*) as row from ${relation} listed ${hasCustomer ? 'where customer_id = $1' : ''}
      order by (select max(role) from lvng.memberships m where m.user_id::text = to_jsonb(listed.*) ->> 'id'), 1 limit ${MAX_ROWS_READ}`,
      hasCustomer ? [customerId] : [],
    );
    return found.map(({ row }) => row);
  }

  /** The first row of a table may refer to itself, and that of a cycle to a row that comes before the commit. */
  #promiseOf(table: ConstrainedTable, reference: Reference, author: User): unknown[] | null {
    const mayWait = reference.isDeferrable || reference.relation === table.relation;
    const target = this.#tables.find(({ relation }) => relation === reference.relation);
    if (!mayWait || target?.isShared !== false || reference.columns.join() !== 'id') return null;
    const promise = `${author.customerId} ${reference.relation}`;
    const id = this.#promised.get(promise) ?? randomUUID();
    this.#promised.set(promise, id);
    return [id];
  }
}

/** A trigger names no column. Then the row that last passed is tried, then the barest, then small changes. */
function chooseAnew(
  { constraints }: ConstrainedTable,
  { slots, accepted, refusal }: Plan,
  choices: (Choice | undefined)[],
  tries: number,
  below: (limit: number) => number,
): (Choice | undefined)[] {
  const named = constraints.find(({ name }) => name === refusal?.constraint)?.columns ?? [
    refusal?.column,
  ];
  const suspects = slots.filter(({ columns }) => columns.some((name) => named.includes(name)));
  if (suspects.length === 0 && tries % 10 === 0)
    return (tries === 0 && accepted) || slots.map(({ least }, index) => least ?? choices[index]);
  const pool = suspects.length > 0 ? suspects : slots;
  const changed = pool[below(pool.length)];
  return slots.map((slot, index) =>
    slot === changed ? slot.choices[below(slot.choices.length)] : choices[index],
  );
}
