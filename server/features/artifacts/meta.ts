import { z } from 'zod';
import { definePublicOperation, type PublicOperation } from '../../core/operations/define.ts';
import { one } from '../../core/operations/envelopes.ts';

export const STATUSES = ['draft', 'published', 'archived'] as const;
export const LIMITS = { title_characters: 500, type_characters: 100, content_characters: 500_000 };

export const getArtifactsMeta: PublicOperation = definePublicOperation({
  name: 'artifacts_meta',
  summary: 'The statuses and the limits of artifacts',
  method: 'GET',
  path: '/v2/artifacts/meta',
  access: 'public',
  output: one(z.object({ statuses: z.array(z.string()), limits: z.record(z.string(), z.int()) })),
  handler: () => ({ success: true, data: { statuses: [...STATUSES], limits: LIMITS } }),
});
