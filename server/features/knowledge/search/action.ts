import { z } from 'zod';
import { fieldError } from '../../../core/errors.ts';
import { nonBlank } from '../../../core/operations/fields.ts';
import { asItIs, defineAction, renderingAsText } from '../../actions/index.ts';
import { searchFields, searchKnowledge } from './search.ts';

function refuseUnknown(base: string): never {
  throw fieldError(
    'NOT_FOUND',
    'args.knowledge_bases',
    `names ${base}, which is no knowledge base`,
  );
}

export const searchAction = defineAction({
  name: 'knowledge.search',
  toolName: 'knowledge_search',
  description: 'Search documents for the passages that answer a question',
  domain: 'knowledge',
  riskLevel: 'low',
  isWrite: () => false,
  alsoNeeds: 'knowledge:read',
  scopesToSave: ['knowledge:read'],
  args: z.object({
    ...searchFields,
    knowledge_bases: z
      .array(nonBlank(200))
      .max(200)
      .nullish()
      .describe("Names or ids. Default: the workspace's default base."),
  }),
  render: renderingAsText({ query: asItIs }),
  async send({ knowledge_bases: bases, ...wanted }, context) {
    const { workspaceId } = context;
    return {
      results: await searchKnowledge(context, {
        ...wanted,
        bases,
        workspaceId,
        onUnknown: refuseUnknown,
      }),
    };
  },
});
