import { type Module, operationsIn } from '../../core/modules/module.ts';
import * as auditLog from './audit-log.ts';
import { graphql } from './graphql.ts';
import * as invitations from './invitations.ts';
import * as me from './me.ts';
import * as members from './members.ts';
import * as rateLimits from './rate-limits.ts';
import * as workspaces from './workspaces.ts';

export { requireWorkspaceInReach, targetWorkspace } from './target-workspace.ts';

export const tenants: Module = {
  name: 'tenants',
  scopes: ['members', 'workspaces'],
  operations: operationsIn(me, workspaces, members, invitations, auditLog, rateLimits),
  graphql,
};
