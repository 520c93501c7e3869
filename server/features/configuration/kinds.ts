// What a configuration holds. Each kind is read and written by its own operations, so their rules hold.
import { loadConnection, loadCredentials } from '../actions/index.ts';
import { loadRemote } from '../agents/index.ts';
import type { Context } from '../../core/operations/define.ts';
import type { JsonObject } from '../../core/operations/fields.ts';
import { loadModelKey } from '../models/index.ts';

export type Row = JsonObject & { id: string };

export interface Kind {
  /** Its operations are `<resource>_list`, `_create` and `_update`. */
  resource: string;
  /** Those that are exported. `workspace` is a slug, in place of `workspace_id`. */
  fields: string[];
  /** Those that an import takes besides. */
  writeOnly?: string[];
  /** The fields by which an entry is matched to what is there. */
  identify: (entry: JsonObject) => string[];
  isCaseSensitive?: boolean;
  /** The path parameter of `_update`, unless it is `id`. */
  param?: string;
  /** Its write-only values, to tell whether an import has changed them. They go nowhere. */
  secretsOf?: (context: Context, row: Row) => Promise<unknown>;
}

const words = (text: string): string[] => text.split(/\s+/);
const byName = (): string[] => ['name'];
const bySlug = ({ slug }: JsonObject): string[] => [slug ? 'slug' : 'name'];

/** In the order in which they are applied: each may name those before it. */
export const KINDS = {
  workspaces: {
    resource: 'workspaces',
    fields: words('slug name description enabled'),
    identify: bySlug,
  },
  models: {
    resource: 'models',
    fields: words('name provider model kind base_url api_version context_size is_default'),
    writeOnly: ['api_key'],
    identify: byName,
    secretsOf: ({ db, services }, { id }) => loadModelKey(db, services.vault, id),
  },
  tools: {
    resource: 'tools',
    fields: words(
      'name description method url params body parameters headers auth risk_level confirmation_required',
    ),
    identify: byName,
    secretsOf: ({ db, services, caller }, { id }) =>
      loadCredentials(db, services.vault, caller.customerId ?? '', id),
  },
  mcp_servers: {
    resource: 'mcps',
    fields: words('name description type config'),
    identify: byName,
    secretsOf: async ({ db, services }, { id }) =>
      (await loadConnection(db, services.vault, id)).headers,
  },
  knowledge_bases: {
    resource: 'knowledge_bases',
    fields: words('name workspace description'),
    identify: byName,
  },
  policies: {
    resource: 'action_policies',
    fields: words('name action when decision enabled'),
    identify: ({ name }) => (name ? ['name'] : ['action', 'when']),
    isCaseSensitive: true,
  },
  agents: {
    resource: 'agents',
    fields:
      words(`slug name workspace description status model system_prompt tools knowledge_bases mcp_servers
      can_spawn confirm_before guardrails max_steps max_context_size temperature memory remote_url remote_headers metadata`),
    identify: bySlug,
    param: 'agent',
    secretsOf: async ({ db, services }, { id }) => (await loadRemote(db, services, id)).headers,
  },
  workflows: {
    resource: 'workflows',
    fields: words('name workspace description version status draft definition schedules'),
    identify: byName,
    isCaseSensitive: true,
  },
} satisfies Record<string, Kind>;

export type Section = keyof typeof KINDS;
export const SECTIONS = Object.keys(KINDS) as Section[];

/** They are listed in their workflow. */
export const SCHEDULES: Kind = {
  resource: 'workflow_schedules',
  fields: words('cron_expression timezone inputs missed_execution_policy enabled'),
  identify: () => ['cron_expression', 'timezone'],
  param: 'scheduleId',
};
