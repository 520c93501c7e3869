// What the customer has, as a configuration shows it.
import { ApiError, invalid } from '../../core/errors.ts';
import { footprintOf, isJsonObject } from '../../core/json.ts';
import type { Context } from '../../core/operations/define.ts';
import type { JsonObject } from '../../core/operations/fields.ts';
import { performWithin } from '../../core/operations/perform.ts';
import type { RawInput } from '../../core/operations/validate.ts';
import { KINDS, SCHEDULES, SECTIONS, type Kind, type Row, type Section } from './kinds.ts';

const MAX_MEGABYTES = 50;

/** An agent's fields that may hold ids, and what those are of. */
const REFERENCES: Record<string, Section> = {
  model: 'models',
  knowledge_bases: 'knowledge_bases',
  mcp_servers: 'mcp_servers',
  can_spawn: 'agents',
};

export class Inventory {
  readonly #context: Context;
  readonly #rows = new Map<Section, Row[]>();
  #bytes = 0;

  static async take(context: Context): Promise<Inventory> {
    const inventory = new Inventory(context);
    for (const section of SECTIONS)
      inventory.#rows.set(section, await inventory.#list(KINDS[section]));
    return inventory;
  }

  private constructor(context: Context) {
    this.#context = context;
  }

  /** A workflow's row lacks its definition: see `whole`. */
  rowsOf(section: Section): Row[] {
    return this.#rows.get(section) ?? [];
  }

  /** Runs one of a kind's operations, and gives the row that it answers with. */
  async call(kind: Kind, verb: string, input: RawInput): Promise<Row> {
    const answer = await performWithin(this.#context, `${kind.resource}_${verb}`, input);
    return Object.values(answer as JsonObject).find(isJsonObject) as Row;
  }

  whole(kind: Kind, row: Row): Promise<Row> | Row {
    return kind === KINDS.workflows ? this.call(kind, 'get', { params: { id: row.id } }) : row;
  }

  schedulesOf(workflow: Row): Promise<Row[]> {
    return this.#list(SCHEDULES, { id: workflow.id });
  }

  workspaceId(slug: unknown): string {
    const workspace = this.rowsOf('workspaces').find(
      (row) => row.slug === String(slug).toLowerCase(),
    );
    if (!workspace)
      throw invalid('workspace', 'must be the slug of a workspace, here or under `workspaces`');
    return workspace.id;
  }

  /** With names in place of ids, so that it means the same to another customer. */
  entryOf(kind: Kind, row: Row): JsonObject {
    const valueOf = (field: string): unknown => {
      const section = kind === KINDS.agents && REFERENCES[field];
      if (field === 'workspace') return this.#nameOf('workspaces', row.workspace_id);
      if (field === 'draft') return row.revision === null || undefined;
      if (!section) return row[field];
      const value = row[field];
      return Array.isArray(value)
        ? value.map((each) => this.#nameOf(section, each))
        : this.#nameOf(section, value);
    };
    return Object.fromEntries(kind.fields.map((field) => [field, valueOf(field)]));
  }

  #nameOf(section: Section, reference: unknown): unknown {
    const row = this.rowsOf(section).find(({ id }) => id === reference);
    if (!row) return reference;
    return section === 'agents' || section === 'workspaces' ? row.slug : row.name;
  }

  async #list({ resource }: Kind, params = {}): Promise<Row[]> {
    const rows: Row[] = [];
    for (let hasMore = true; hasMore;) {
      const query = { limit: '100', offset: String(rows.length) };
      const answer = (await performWithin(this.#context, `${resource}_list`, {
        params,
        query,
      })) as { pagination?: { hasMore: boolean } };
      const page = Object.values<unknown>(answer).find(Array.isArray) as Row[];
      this.#bytes += footprintOf(JSON.stringify(page));
      if (this.#bytes > MAX_MEGABYTES * 1024 * 1024)
        throw new ApiError(
          'CONFLICT',
          `The stored configuration is over the limit of ${MAX_MEGABYTES} MB for an export or import`,
        );
      rows.push(...page);
      hasMore = answer.pagination?.hasMore ?? false;
    }
    return rows;
  }
}
