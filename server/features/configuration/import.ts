// Applies entries in one transaction, each by its kind's own operations.
import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { sql } from '../../core/database/sql.ts';
import { invalid } from '../../core/errors.ts';
import type { Context } from '../../core/operations/define.ts';
import type { JsonObject } from '../../core/operations/fields.ts';
import type { Entry } from './entries.ts';
import { Inventory } from './inventory.ts';
import { KINDS, SCHEDULES, type Row, type Section } from './kinds.ts';
import { withoutEmptyMasks } from './masks.ts';
import type { Yaml } from './yaml.ts';

export const outcome = z.object({
  changes: z.array(
    z.object({
      action: z.enum(['create', 'update', 'delete']),
      kind: z.string().describe('Its section, or `schedules`.'),
      name: z.string(),
      fields: z.array(z.string()).describe('Those that an update changes.'),
    }),
  ),
  unchanged: z.int(),
  warnings: z
    .array(z.string())
    .describe('What is named and not there, and secrets that have no value.'),
});
type Outcome = z.infer<typeof outcome>;

/** Where entries belong: a section, or one workflow's schedules. */
interface Group {
  kind: string;
  /** What is there, and is not yet matched to an entry. */
  unmatched: Set<Row>;
  params?: { id: string };
  namePrefix?: string;
}

const labelOf = (identity: JsonObject): string => Object.values(identity).filter(Boolean).join(' ');
const differences = (a: JsonObject, b: JsonObject): string[] =>
  Object.keys(a).filter((field) => !isDeepStrictEqual(a[field], b[field]));

function isSame({ kind, identity }: Entry, row: JsonObject): boolean {
  const usual = (value: unknown): unknown =>
    typeof value === 'string' && !kind.isCaseSensitive ? value.toLowerCase() : value;
  return Object.entries(identity).every(([field, value]) => usual(value) === usual(row[field]));
}

class Import {
  readonly outcome: Outcome = { changes: [], unchanged: 0, warnings: [] };
  readonly #context: Context;
  readonly #yaml: Yaml;
  readonly #inventory: Inventory;
  readonly #saved: [Entry, Row][] = [];

  constructor(context: Context, yaml: Yaml, inventory: Inventory) {
    this.#context = context;
    this.#yaml = yaml;
    this.#inventory = inventory;
  }

  async applySection(section: Section, entries: Entry[]): Promise<void> {
    const rows = this.#inventory.rowsOf(section);
    const group = { kind: section, unmatched: new Set(rows) };
    for (const entry of entries) {
      const row = await this.#apply(entry, group);
      // What comes later may name it.
      if (!rows.some(({ id }) => id === row.id)) rows.push(row);
      if (entry.schedules) await this.#applySchedules(row, entry.schedules);
      this.#saved.push([entry, row]);
    }
  }

  async collectWarnings(): Promise<void> {
    for (const [entry, row] of this.#saved) {
      for (const warning of await this.#warningsOf(entry, row)) this.#warn(entry.at, warning);
    }
  }

  /** Those that it does not list go, or a changed time would leave the old one running too. */
  async #applySchedules(workflow: Row, entries: Entry[]): Promise<void> {
    const unmatched = new Set(await this.#inventory.schedulesOf(workflow));
    const group = {
      kind: 'schedules',
      unmatched,
      params: { id: workflow.id },
      namePrefix: `${String(workflow.name)}: `,
    };
    for (const entry of entries) await this.#apply(entry, group);
    for (const { id, cron_expression, timezone } of unmatched) {
      await this.#inventory.call(SCHEDULES, 'delete', {
        params: { ...group.params, scheduleId: id },
      });
      this.#note('delete', group, { cron_expression, timezone });
    }
  }

  #apply(entry: Entry, group: Group): Promise<Row> {
    const candidates = [...group.unmatched].filter((row) => isSame(entry, row));
    // Of several by one name, the one that is as written, so that their order does not matter.
    const isAsWritten = (row: Row): boolean =>
      differences(entry.usual, this.#inventory.entryOf(entry.kind, row)).length === 0;
    const match = candidates.find(isAsWritten) ?? candidates[0];
    if (match) group.unmatched.delete(match);
    return this.#yaml.blaming(entry.at, async () =>
      match
        ? this.#update(entry, group, await this.#inventory.whole(entry.kind, match))
        : this.#create(entry, group),
    );
  }

  async #create(entry: Entry, group: Group): Promise<Row> {
    const body = this.#bodyOf(this.#usableFields(entry, undefined));
    const row = await this.#inventory.call(entry.kind, 'create', { params: group.params, body });
    this.#note('create', group, entry.identity);
    if (entry.kind === KINDS.models && !row.has_api_key && !row.base_url)
      this.#warn(entry.at, 'It has no api_key');
    return row;
  }

  /** Only trying shows whether another spelling is a change. When it is none, the try is undone. */
  async #update(entry: Entry, group: Group, row: Row): Promise<Row> {
    const { kind } = entry;
    const before = this.#inventory.entryOf(kind, row);
    const given = this.#usableFields(entry, before);
    const body = Object.fromEntries(
      differences(given, before).map((field) => [field, given[field]]),
    );
    if (kind === KINDS.workflows && (body.definition || 'draft' in body)) {
      if (given.draft && !before.draft)
        throw invalid('draft', 'is only for a workflow that has never been live');
      Object.assign(body, {
        definition: given.definition ?? before.definition,
        draft: given.draft,
      });
    }
    if (Object.keys(body).length > 0) {
      const { db } = this.#context;
      const secrets = await kind.secretsOf?.(this.#context, row);
      await db.query(sql`savepoint entry`);
      const params = { ...group.params, [kind.param ?? 'id']: row.id };
      const changed = await this.#inventory.call(kind, 'update', {
        params,
        body: this.#bodyOf(body),
      });
      const fields = differences(this.#inventory.entryOf(kind, changed), before);
      if (!isDeepStrictEqual(secrets, await kind.secretsOf?.(this.#context, changed)))
        fields.push('credentials');
      await db.query(
        fields.length > 0 ? sql`release savepoint entry` : sql`rollback to savepoint entry`,
      );
      if (fields.length > 0) {
        this.#note('update', group, entry.identity, fields);
        return changed;
      }
    }
    this.outcome.unchanged++;
    return row;
  }

  #usableFields({ at, fields }: Entry, stored: JsonObject | undefined): JsonObject {
    return withoutEmptyMasks(fields, stored, (field) =>
      this.#warn(`${at}.${field}`, `${field} has no stored value, and is left out`),
    );
  }

  #bodyOf({ workspace, ...body }: JsonObject): JsonObject {
    return workspace === undefined || workspace === null
      ? body
      : { ...body, workspace_id: this.#inventory.workspaceId(workspace) };
  }

  /** An agent or a policy is asked again once all are there, since it may name an agent that came after it. */
  async #warningsOf({ kind }: Entry, row: Row): Promise<string[]> {
    const warnings = (row.warnings ?? []) as string[];
    const mayNameAgents = kind === KINDS.agents || kind === KINDS.policies;
    if (!mayNameAgents || warnings.length === 0) return warnings;
    const params = { [kind.param ?? 'id']: row.id };
    return (await this.#inventory.call(kind, 'update', { params })).warnings as string[];
  }

  #note(
    action: Outcome['changes'][number]['action'],
    { kind, namePrefix = '' }: Group,
    identity: JsonObject,
    fields: string[] = [],
  ): void {
    this.outcome.changes.push({ action, kind, name: namePrefix + labelOf(identity), fields });
  }

  #warn(at: string, text: string): void {
    this.outcome.warnings.push(`Line ${this.#yaml.lineOf(at)}: ${text}`);
  }
}

/** `context.db` is one open transaction. A dry run does all the same in it, and then undoes that. */
export async function applyEntries(
  context: Context,
  yaml: Yaml,
  sections: [Section, Entry[]][],
  { isDryRun }: { isDryRun: boolean },
): Promise<Outcome> {
  const { db, caller } = context;
  // Two at once would each make the policies that neither found.
  await db.query(
    sql`select pg_advisory_xact_lock(hashtextextended(${`lvng.import ${caller.customerId}`}, 0))`,
  );
  await db.query(sql`savepoint import`);
  const work = new Import(context, yaml, await Inventory.take(context));
  for (const [section, entries] of sections) await work.applySection(section, entries);
  await work.collectWarnings();
  if (isDryRun) await db.query(sql`rollback to savepoint import`);
  return work.outcome;
}
