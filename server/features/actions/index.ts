import { type Module, operationsIn } from '../../core/modules/module.ts';
import { runApproved } from './approved.ts';
import { sendEmail } from './email-action.ts';
import { graphql } from './graphql.ts';
import { request } from './http/action.ts';
import { refreshToolsLater } from './mcp-servers/listing.ts';
import * as catalog from './routes/catalog.ts';
import * as history from './routes/history.ts';
import * as mcps from './routes/mcps.ts';
import * as policies from './routes/policies.ts';
import * as run from './routes/run.ts';
import * as tools from './routes/tools.ts';

export {
  type Action,
  type EffectContext,
  asItIs,
  defineAction,
  renderingAsText,
} from './action.ts';
export { throughBreaker } from './breaker.ts';
export { allActions, findAction, nameForModels, plainName, surveyActions } from './catalog.ts';
export { jsonWithoutBinary } from './binary.ts';
export { ActionError } from './errors.ts';
export { findBookmark } from './fence.ts';
export { matchesGlob } from './governance.ts';
export { headerFields } from './http/request.ts';
export { performAction } from './perform.ts';
export { requireScopeToSave, scopesToSave } from './saving-scopes.ts';
export { actionsOfMcpServers, unknownMcpServers } from './mcp-servers/action.ts';
export { loadConnection } from './mcp-servers/connection.ts';
export { loadCredentials } from './tools/credentials.ts';

export const actions: Module = {
  name: 'actions',
  scopes: ['actions'],
  operations: operationsIn(catalog, run, history, policies, tools, mcps),
  jobs: [runApproved, refreshToolsLater],
  actions: [sendEmail, request],
  graphql,
};
