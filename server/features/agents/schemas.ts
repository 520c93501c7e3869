import { z } from 'zod';
import { headerFields } from '../actions/index.ts';
import { sql } from '../../core/database/sql.ts';
import { storedObject, time, uuid } from '../../core/operations/envelopes.ts';
import {
  choice,
  description,
  id,
  jsonObject,
  name,
  nonBlank,
  parsedText,
} from '../../core/operations/fields.ts';
import { type Guardrails, guardrails } from './guardrails/rules.ts';

export const STATUSES = ['draft', 'published', 'paused'] as const;

export const agent = z
  .object({
    id: uuid,
    workspace_id: uuid,
    name: z.string(),
    slug: z.string(),
    description: z.string().nullable(),
    system_prompt: z.string().nullable(),
    model: z.string().nullable(),
    tools: z.array(z.string()),
    knowledge_bases: z.array(z.string()),
    mcp_servers: z.array(z.string()),
    can_spawn: z.array(z.string()),
    confirm_before: z.array(z.string()),
    guardrails: storedObject,
    max_steps: z.int(),
    max_context_size: z.int(),
    temperature: z.number().nullable(),
    memory: z.boolean(),
    status: z.enum(STATUSES),
    remote_url: z.string().nullable(),
    remote_headers: storedObject.nullable().describe('Every value is `***`.'),
    metadata: storedObject,
    created_by: uuid,
    created_at: time,
    updated_at: time,
  })
  .meta({ id: 'Agent' });
export type Agent = z.infer<typeof agent> & { guardrails: Guardrails };

export const agentColumns = sql`
  id, workspace_id, name, slug, description, system_prompt, model, tools, knowledge_bases, mcp_servers,
  can_spawn, confirm_before, guardrails, max_steps, max_context_size, temperature, memory, status,
  remote_url, remote_headers, metadata, created_by, created_at, updated_at`;

export const DEFAULTS = {
  description: null,
  system_prompt: null,
  model: null,
  tools: [],
  knowledge_bases: [],
  mcp_servers: [],
  can_spawn: [],
  confirm_before: [],
  guardrails: {},
  max_steps: 50,
  max_context_size: 16_000,
  temperature: null,
  memory: false,
  status: 'published',
  remote_url: null,
  remote_headers: null,
  metadata: {},
} satisfies Partial<Agent>;

export const reference = nonBlank(200).trim();

const references = (max: number, what: string): z.ZodType<string[]> =>
  z
    .array(reference)
    .max(max)
    .transform((names) => [...new Set(names)])
    .describe(what);

function readUrl(text: string): string | undefined {
  const url = text.length <= 2000 ? URL.parse(text) : null;
  return url && /^https?:$/.test(url.protocol) && !url.username && !url.password
    ? url.href
    : undefined;
}

const systemPrompt = z.string().max(100_000);

/** Null sets a field back to its default. */
const settings = {
  description: description.nullish(),
  system_prompt: systemPrompt.nullish(),
  model: reference.nullish().describe("A model's name. Default: the customer's default model."),
  tools: references(
    100,
    '`knowledge_search`, `show_structured_output`, `handoff`, or the name of any action.',
  ).nullish(),
  knowledge_bases: references(20, 'What `knowledge_search` searches, by name or id.').nullish(),
  mcp_servers: references(20, 'It gets all the tools of these, by name or id.').nullish(),
  can_spawn: references(20, 'The agents that it may delegate to, by slug or id.').nullish(),
  confirm_before: references(100, 'The tools that wait for the user to confirm.').nullish(),
  guardrails: guardrails.nullish(),
  max_steps: z.int().min(1).max(500).nullish().describe('Model calls in a turn. Default: 50.'),
  max_context_size: z.int().min(1000).max(1_000_000).nullish().describe('Tokens. Default: 16,000.'),
  temperature: z.number().min(0).max(2).nullish(),
  memory: z.boolean().nullish().describe('It keeps notes about each caller or end user.'),
  status: choice(STATUSES).nullish().describe('Default: `published`.'),
  remote_url: parsedText(
    readUrl,
    'must be an http or https URL of at most 2,000 characters, with no user or password',
  )
    .nullish()
    .describe('An AG-UI server that answers in place of a model. For admins.'),
  remote_headers: headerFields.nullish().describe('Sent to `remote_url`. Write-only.'),
  metadata: jsonObject.nullish(),
};

const slug = z.string().trim().toLowerCase().min(1).max(100);
const otherSpellings = {
  systemPrompt: systemPrompt.nullish().describe('The same as `system_prompt`.'),
};

export const newAgent = z.object({
  name,
  slug: slug.nullish().describe('Serves as its id too. Default: made from the name.'),
  workspace_id: id.nullish(),
  ...settings,
  ...otherSpellings,
});

export const agentColumnChanges = z.object({
  name: name.optional(),
  slug: slug.optional(),
  workspace_id: id.optional(),
  ...settings,
});
export const agentChanges = agentColumnChanges.extend(otherSpellings);
export type AgentChanges = z.output<typeof agentChanges>;
