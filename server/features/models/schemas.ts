import { z } from 'zod';
import { sql } from '../../core/database/sql.ts';
import { PROVIDER_NAMES } from '../../core/model-providers.ts';
import { time, uuid } from '../../core/operations/envelopes.ts';
import { choice, nonBlank, parsedText } from '../../core/operations/fields.ts';

export const KINDS = ['chat', 'embedding'] as const;
export type Kind = (typeof KINDS)[number];

export const model = z
  .object({
    id: uuid,
    name: z.string(),
    provider: z.enum(PROVIDER_NAMES),
    model: z.string(),
    kind: z.enum(KINDS),
    base_url: z.string().nullable(),
    api_version: z.string().nullable(),
    context_size: z.int().nullable(),
    has_api_key: z.boolean(),
    is_default: z.boolean(),
    created_at: time,
    updated_at: time,
  })
  .meta({ id: 'Model' });
export type Model = z.infer<typeof model>;

export const modelColumns = sql`
  id, name, provider, model, kind, base_url, api_version, context_size, has_api_key, is_default, created_at, updated_at`;

export const apiKey = z
  .string()
  .trim()
  .max(4096)
  .regex(/^[ -~]*$/, 'must be ASCII, on one line');
export const modelId = nonBlank(200).trim();

function readBaseUrl(text: string): string | undefined {
  const url = URL.parse(text.trim());
  const isPlain = url && !url.username && !url.password && !url.search && !url.hash;
  return isPlain && /^https?:$/.test(url.protocol) && text.length <= 2000 ? text.trim() : undefined;
}

const fields = {
  name: nonBlank(200).trim().describe('Yours to choose, and unique. Agents name the model by it.'),
  provider: choice(PROVIDER_NAMES),
  model: modelId.describe("The provider's name for it. On Azure, the deployment's."),
  kind: choice(KINDS).describe('Default: `chat`.'),
  base_url: parsedText(
    readBaseUrl,
    'must be an http or https URL of at most 2,000 characters, with no user, password or query',
  )
    .nullable()
    .describe("Default: the provider's own."),
  api_key: apiKey.nullable().describe('Write-only. Null removes it; empty text and `***` keep it.'),
  api_version: nonBlank(100).trim().nullable().describe('For Azure.'),
  context_size: z
    .int()
    .min(1000)
    .max(100_000_000)
    .nullable()
    .describe("In tokens. Default: the registry's, else 128,000."),
  is_default: z.boolean().describe('It replaces the default of its kind.'),
};

export const modelChanges = z.object(fields).partial();
export const newModel = modelChanges.extend({
  name: fields.name,
  provider: fields.provider,
  model: fields.model,
});
export type ModelChanges = z.output<typeof modelChanges>;
