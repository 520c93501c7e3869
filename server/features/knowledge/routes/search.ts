import { z } from 'zod';
import { sql } from '../../../core/database/sql.ts';
import { found, notFound } from '../../../core/errors.ts';
import { defineOperation } from '../../../core/operations/define.ts';
import { one } from '../../../core/operations/envelopes.ts';
import { id } from '../../../core/operations/fields.ts';
import { searchFields, searchKnowledge, searchResult } from '../search/search.ts';

const results = one(z.array(searchResult));

export const searchDefault = defineOperation({
  name: 'knowledge_search',
  summary: 'Search the default knowledge base for the passages that answer a question',
  method: 'POST',
  path: '/api/knowledge/search',
  access: { scope: 'knowledge:read', inWorkspace: true },
  callsOut: true,
  body: z.object({
    ...searchFields,
    workspace_id: id.nullish().describe('Whose default base. Default: your own.'),
  }),
  output: results,
  async handler({ db, body: { workspace_id: workspaceId, ...search }, services, inScope }) {
    if (workspaceId) {
      found(
        await db.queryAndMayCommit(
          sql`select where lvng_private.is_knowledge_workspace(${workspaceId})`,
        ),
        'Workspace',
      );
    }
    return {
      success: true,
      data: await searchKnowledge({ services, inScope }, { ...search, workspaceId }),
    };
  },
});

export const searchBase = defineOperation({
  name: 'knowledge_bases_query',
  summary: 'Search one knowledge base for the passages that answer a question',
  method: 'POST',
  path: '/api/v2/knowledge-bases/:id/query',
  access: { scope: 'knowledge:read', inWorkspace: true },
  callsOut: true,
  body: z.object(searchFields),
  output: results,
  async handler({ params, body, services, inScope }) {
    const onUnknown = (): never => {
      throw notFound('Knowledge base');
    };
    return {
      success: true,
      data: await searchKnowledge(
        { services, inScope },
        { ...body, bases: [params.id], onUnknown },
      ),
    };
  },
});
