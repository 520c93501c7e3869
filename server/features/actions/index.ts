import type { JobDefinition } from '../../core/jobs/define.ts';
import type { Operation } from '../../core/operations/define.ts';
import { runApproved } from './approved.ts';
import { refreshToolsLater } from './mcp-servers/listing.ts';
import * as catalog from './routes/catalog.ts';
import * as history from './routes/history.ts';
import * as mcps from './routes/mcps.ts';
import * as policies from './routes/policies.ts';
import * as run from './routes/run.ts';
import * as tools from './routes/tools.ts';

export { type Action, defineAction } from './action.ts';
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

export const actionOperations: Operation[] = [catalog, run, history, policies, tools, mcps].flatMap(
  (module) => Object.values<Operation>(module),
);
export const actionTasks: JobDefinition[] = [runApproved, refreshToolsLater];
