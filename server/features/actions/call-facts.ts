import type { Db } from '../../core/database/database.ts';
import { sql } from '../../core/database/sql.ts';
import { ApiError, found } from '../../core/errors.ts';
import type { Services } from '../../core/services.ts';
import { type Keyring, type SecretOwner, loadKeyring } from '../secrets/index.ts';
import type { Action } from './action.ts';
import { findAction } from './catalog.ts';
import { type PolicyInput, type Policy, loadPolicies } from './governance.ts';

/** All that is read before a call is decided on, in one round trip. */
export interface CallFacts {
  action: Action;
  keyring: Keyring;
  policies: Policy[];
  customerId: string;
  policyInput: PolicyInput;
  /** Only its actor sees private work, and neither a member nor the key that asks may decide. */
  hasNoApprover: boolean;
}

export async function loadCallFacts(
  db: Db,
  services: Services,
  call: SecretOwner & { action: string | Action },
): Promise<CallFacts> {
  const name = typeof call.action === 'string' ? call.action : call.action.name;
  const [, callers, action, keyring, policies] = await Promise.all([
    db.query(sql`select lvng_private.hold_action_names()`),
    db.query<
      Omit<PolicyInput, 'workflow_id'> & { customer_id: string; has_no_approver: boolean }
    >(sql`
      select lvng_private.customer_id() as customer_id, lvng_private.user_id() as user_id, lvng_private.role() as role,
        lvng_private.workspace_for_actions(${call.workspaceId}) as workspace_id,
        lvng_private.work_private_to() is not null and (
          not lvng_private.is_admin() or lvng_private.work_key_id() is not distinct from lvng_private.user_id()
        ) as has_no_approver`),
    typeof call.action === 'string' ? findAction(db, services, name) : call.action,
    loadKeyring(db, services.vault, call),
    loadPolicies(db),
  ]);
  if (!action) {
    throw new ApiError('NOT_FOUND', `There is no action named ${name.slice(0, 100)}`, {
      details: [{ field: 'action', message: 'is not in the catalog' }],
    });
  }
  const {
    customer_id: customerId,
    has_no_approver: hasNoApprover,
    ...caller
  } = found(callers, 'Workspace');
  return {
    action,
    keyring,
    policies,
    customerId,
    hasNoApprover,
    policyInput: { ...caller, workflow_id: call.workflowId ?? null },
  };
}
