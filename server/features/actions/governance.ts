import type { Db } from '../../core/database/database.ts';
import { sql } from '../../core/database/sql.ts';
import { ExpressionError, isTrue, sharingLimits } from '../../core/expressions/index.ts';
import type { JsonObject } from '../../core/operations/fields.ts';
import type { Action } from './action.ts';

/** The strictest first. */
export const DECISIONS = ['block', 'pending_approval', 'allow'] as const;
export type Decision = (typeof DECISIONS)[number];

export interface Policy {
  id: string;
  name: string | null;
  action: string;
  when: string | null;
  decision: Decision;
}

export interface Verdict {
  decision: Decision;
  reason: string;
  policy?: Policy;
}

export interface PolicyInput {
  workspace_id: string;
  workflow_id: string | null;
  user_id: string;
  role: string;
}

const VERBS: Record<Decision, string> = {
  block: 'is blocked',
  pending_approval: 'is held for approval',
  allow: 'is allowed',
};

export function loadPolicies(db: Db): Promise<Policy[]> {
  return db.query<Policy>(
    sql`select id, name, action, "when", decision from lvng_private.policies_in_force()`,
  );
}

/** `*` stands for any text. Case does not count. */
export function matchesGlob(glob: string, name: string): boolean {
  const [first = '', ...others] = glob.toLowerCase().split('*');
  const last = others.pop();
  const text = name.toLowerCase();
  if (last === undefined) return text === first;
  let at = first.length;
  for (const part of others) {
    const found = text.indexOf(part, at);
    if (found < 0) return false;
    at = found + part.length;
  }
  return text.startsWith(first) && text.endsWith(last) && at <= text.length - last.length;
}

function verdictOf(policy: Policy, name: string, bindings: JsonObject): Verdict | undefined {
  const { decision } = policy;
  const reason = `${name} ${VERBS[decision]} by the policy "${policy.name ?? policy.action}"`;
  try {
    return policy.when === null || isTrue(policy.when, bindings)
      ? { decision, reason, policy }
      : undefined;
  } catch (error) {
    if (!(error instanceof ExpressionError)) throw error;
    // Otherwise leaving a field out, or sending it as text, would get a call past its policy.
    if (decision === 'allow') return undefined;
    return { decision, policy, reason: `${reason}, whose condition failed: ${error.message}` };
  }
}

/** The strictest policy that matches decides. With none, the action is allowed. */
export function decide(
  policies: Policy[],
  action: Action,
  args: JsonObject,
  policyInput: PolicyInput,
): Verdict {
  const { name, toolName = name } = action;
  const bindings = {
    ...args,
    ...policyInput,
    args,
    action: name,
    risk_level: action.riskLevel,
    operation_type: action.isWrite(args) ? 'write' : 'read',
  };
  const matching = policies.filter(
    (policy) => matchesGlob(policy.action, name) || matchesGlob(policy.action, toolName),
  );
  return sharingLimits(() => {
    for (const decision of DECISIONS) {
      for (const policy of matching) {
        const verdict = policy.decision === decision && verdictOf(policy, name, bindings);
        if (verdict) return verdict;
      }
      if (decision === 'pending_approval' && action.needsApproval) {
        return { decision, reason: `${name} ${VERBS[decision]}: the tool requires confirmation` };
      }
    }
    return { decision: 'allow', reason: `No policy matches ${name}` };
  });
}
