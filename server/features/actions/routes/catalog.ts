import { z } from 'zod';
import { sql } from '../../../core/database/sql.ts';
import { found } from '../../../core/errors.ts';
import { defineOperation } from '../../../core/operations/define.ts';
import { many, storedObject } from '../../../core/operations/envelopes.ts';
import { choice, id, pageLimit, paging, queryFlag } from '../../../core/operations/fields.ts';
import { type Action, RISK_LEVELS } from '../action.ts';
import { allActions, loadConnections, nameForModels } from '../catalog.ts';

const entry = z
  .object({
    name: z.string(),
    action: z.string().describe('The name again, under the field that a call takes it in.'),
    provider: z.string(),
    domain: z.string(),
    description: z.string(),
    risk_level: z.enum(RISK_LEVELS),
    operation_type: z.enum(['read', 'write']),
    connected: z
      .boolean()
      .describe('The workspace has the integration or the secrets that it needs.'),
    schema: storedObject.describe('A JSON Schema of its arguments.'),
    tool_definition: storedObject.optional().describe('With `format=openai`.'),
  })
  .meta({ id: 'Action' });

function describe(action: Action, connected: boolean, format?: string): z.infer<typeof entry> {
  const { name, provider, domain, description } = action;
  const schema = { type: 'object', ...action.schema() };
  return {
    name,
    action: name,
    provider,
    domain,
    description,
    risk_level: action.riskLevel,
    operation_type: action.isWrite() ? 'write' : 'read',
    connected,
    schema,
    ...(format === 'openai' && {
      tool_definition: {
        type: 'function',
        function: { name: nameForModels(name), description, parameters: schema },
      },
    }),
  };
}

export const listActions = defineOperation({
  name: 'actions_list',
  summary: 'List the actions that can be run, with the schemas of their arguments',
  method: 'GET',
  path: '/api/v2/actions',
  access: { scope: 'actions:read', inWorkspace: true },
  query: z.object({
    format: choice(['json', 'openai']).optional(),
    provider: z.string().toLowerCase().optional(),
    domain: z.string().toLowerCase().optional(),
    risk_level: choice(RISK_LEVELS).optional(),
    connected_only: queryFlag.optional(),
    workspace_id: id.optional().describe('Whose connections count. Default: your own.'),
    ...paging,
    limit: pageLimit(100),
  }),
  output: many(entry),
  async handler({ db, query, services }) {
    const [workspaces, actions] = await Promise.all([
      db.query<{ id: string }>(
        sql`select lvng_private.workspace_for_actions(${query.workspace_id}) as id`,
      ),
      allActions(db, services),
    ]);
    const connections = await loadConnections(db, services, {
      workspaceId: found(workspaces, 'Workspace').id,
    });
    const isConnected = (action: Action): boolean => !action.whyUnconnected?.(connections);
    const { provider, domain, risk_level, connected_only, limit, offset } = query;
    const matches = actions.filter(
      (action) =>
        action.provider === (provider ?? action.provider) &&
        action.domain === (domain ?? action.domain) &&
        action.riskLevel === (risk_level ?? action.riskLevel) &&
        (!connected_only || isConnected(action)),
    );
    return {
      success: true,
      data: matches
        .slice(offset, offset + limit)
        .map((action) => describe(action, isConnected(action), query.format)),
      pagination: {
        limit,
        offset,
        total: matches.length,
        hasMore: offset + limit < matches.length,
      },
    };
  },
});
