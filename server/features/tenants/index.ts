import type { Operation } from '../../core/operations/define.ts';
import * as auditLog from './audit-log.ts';
import * as invitations from './invitations.ts';
import * as me from './me.ts';
import * as members from './members.ts';
import * as rateLimits from './rate-limits.ts';
import * as workspaces from './workspaces.ts';

export { requireWorkspaceInReach, targetWorkspace } from './target-workspace.ts';

export const tenantOperations: Operation[] = [
  me,
  workspaces,
  members,
  invitations,
  auditLog,
  rateLimits,
].flatMap((module) => Object.values<Operation>(module));
