import type { Caller } from '../../core/credentials/caller.ts';
import { sql, type Sql } from '../../core/database/sql.ts';
import { fieldError } from '../../core/errors.ts';

/** To a confined key, another workspace is as unknown as another customer's. */
export function requireWorkspaceInReach(
  { key }: Caller,
  workspaceId: string | null | undefined,
): void {
  if (workspaceId && key?.workspaceId && workspaceId !== key.workspaceId) {
    throw fieldError('NOT_FOUND', 'workspace_id', 'names nothing that you can see');
  }
}

/** Where to create something: in the workspace that was named, else the key's own, else the default. */
export function targetWorkspace(caller: Caller, workspaceId: string | null | undefined): Sql {
  requireWorkspaceInReach(caller, workspaceId);
  return sql`coalesce(${workspaceId}, lvng_private.home_workspace_id())`;
}
