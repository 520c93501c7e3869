import { z } from 'zod';
import { PROVIDER_NAMES, PROVIDERS } from '../../../core/model-providers.ts';
import { defineOperation } from '../../../core/operations/define.ts';
import { many, one } from '../../../core/operations/envelopes.ts';
import { choice, paging, queryFlag, queryInteger } from '../../../core/operations/fields.ts';
import { REGISTRY, knownModel } from '../registry.ts';
import { KINDS } from '../schemas.ts';

export const listKnownModels = defineOperation({
  name: 'model_registry_list',
  summary: 'List well-known models that could be connected, with their context sizes',
  method: 'GET',
  path: '/api/v2/models/registry',
  access: { scope: 'models:read' },
  query: z.object({
    ...paging,
    provider: choice(PROVIDER_NAMES).optional(),
    kind: choice(KINDS).optional(),
    tier: queryInteger(1, 100).optional(),
    supports_tools: queryFlag.optional(),
  }),
  output: many(knownModel),
  handler({ query: { limit, offset, ...wanted } }) {
    const fields = ['provider', 'kind', 'tier', 'supports_tools'] as const;
    const matches = REGISTRY.filter((known) =>
      fields.every((field) => (wanted[field] ?? known[field]) === known[field]),
    );
    const total = matches.length;
    return {
      success: true,
      data: matches.slice(offset, offset + limit),
      pagination: { limit, offset, total, hasMore: offset + limit < total },
    };
  },
});

export const listProviders = defineOperation({
  name: 'model_providers_list',
  summary: 'List the providers that a model can have',
  method: 'GET',
  path: '/api/v2/models/registry/providers',
  access: { scope: 'models:read' },
  output: one(
    z.array(
      z.object({
        provider: z.enum(PROVIDER_NAMES),
        name: z.string(),
        base_url: z.string().nullable().describe('Null when a model must name its own.'),
        kinds: z.array(z.enum(KINDS)),
      }),
    ),
  ),
  handler: () => ({
    success: true,
    data: PROVIDER_NAMES.map((provider) => {
      const { label, address = null, hasEmbeddings } = PROVIDERS[provider];
      const kinds = KINDS.filter((kind) => kind === 'chat' || hasEmbeddings);
      return { provider, name: label, base_url: address, kinds };
    }),
  }),
});
