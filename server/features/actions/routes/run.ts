import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import { ApiError } from '../../../core/errors.ts';
import { authorize } from '../../../core/operations/access.ts';
import { Reply, defineOperation } from '../../../core/operations/define.ts';
import { one, uuid } from '../../../core/operations/envelopes.ts';
import {
  type JsonObject,
  anyObject,
  id,
  jsonObject,
  nonBlank,
  withDefault,
} from '../../../core/operations/fields.ts';
import { fingerprint } from '../../../core/operations/idempotency.ts';
import { type Action, RISK_LEVELS } from '../action.ts';
import { plainName } from '../catalog.ts';
import { DECISIONS, decide } from '../governance.ts';
import { DEFAULT_TIMEOUT_MS, performAction } from '../perform.ts';
import { loadCallFacts } from '../call-facts.ts';

const target = {
  action: nonBlank(200),
  args: withDefault(anyObject, {}),
  workspace_id: id.nullish().describe('Chooses the secrets and integrations. Default: your own.'),
};

const answer = z
  .object({
    action: z.string(),
    execution_id: z.string(),
    decision: z.enum(DECISIONS),
    result: z.unknown(),
    fence_status: z
      .enum(['executed', 'cached', 'skipped'])
      .nullable()
      .describe('`skipped` in a dry run. Null when the call is held.'),
    dry_run: z.boolean(),
    approval_id: uuid.nullable(),
  })
  .meta({ id: 'ActionOutcome' });

export const runAction = defineOperation({
  name: 'actions_run',
  summary: 'Run an action under the policies; 202 when one holds it for approval',
  method: 'POST',
  path: '/api/v2/actions/run',
  access: { scope: 'actions:execute', inWorkspace: true },
  callsOut: true,
  body: z.object({
    ...target,
    execution_id: nonBlank(255)
      .nullish()
      .describe('Under one id an action succeeds once, and a repeat gets that result.'),
    dry_run: z.boolean().nullish().describe('Skips a write.'),
    session_id: nonBlank(255).nullish().describe('Groups calls in the history.'),
    metadata: jsonObject.nullish().describe('Kept in the history.'),
  }),
  statuses: [200, 202],
  output: one(answer),
  async handler({ body, caller, services, inScope, header }) {
    const { args, workspace_id, session_id, metadata } = body;
    const action = plainName(body.action);
    const execution_id = body.execution_id ?? randomUUID();
    const dry_run = body.dry_run === true || metadata?.dryRun === true;
    // One user's ids never meet another's, or a guess would read their result.
    const key = fingerprint(caller.customerId, caller.userId, execution_id).toString('hex', 0, 16);

    const outcome = await performAction(
      { services, inScope, header },
      {
        action: body.action,
        args,
        workspaceId: workspace_id,
        idempotencyKey: key,
        requestHash: fingerprint(
          key,
          action,
          args,
          workspace_id ?? caller.key?.workspaceId ?? null,
        ),
        timeoutMs: DEFAULT_TIMEOUT_MS,
        isDryRun: dry_run,
        authorize: ({ alsoNeeds: scope }) =>
          scope && authorize(caller, { scope, inWorkspace: true }, { writes: true }),
        labels: { execution_id, session_id, metadata },
      },
    );
    const data = {
      action,
      execution_id,
      dry_run,
      result: null,
      fence_status: null,
      approval_id: null,
    };
    if ('heldBy' in outcome) {
      return new Reply(202, {
        success: true,
        data: { ...data, decision: 'pending_approval' as const, approval_id: outcome.heldBy },
      });
    }
    const { result, fenceStatus, decision } = outcome;
    return { success: true, data: { ...data, decision, result, fence_status: fenceStatus } };
  },
});

/** A question may leave out the arguments that do not matter to it. */
function asPoliciesSee(action: Action, args: JsonObject): JsonObject {
  try {
    return action.parse(args);
  } catch (error) {
    if (error instanceof ApiError) return args;
    throw error;
  }
}

export const evaluateAction = defineOperation({
  name: 'actions_evaluate',
  summary: 'Ask what the policies would decide, and run nothing',
  method: 'POST',
  path: '/api/v2/actions/evaluate',
  access: { scope: 'actions:execute', inWorkspace: true },
  body: z.object(target),
  output: one(
    z
      .object({
        action: z.string(),
        provider: z.string(),
        decision: z.enum(DECISIONS),
        reason: z.string(),
        approval_required: z.boolean(),
        risk_level: z.enum(RISK_LEVELS),
        operation_type: z.enum(['read', 'write']),
        policy_id: uuid.nullable(),
        policy_name: z.string().nullable(),
      })
      .meta({ id: 'ActionVerdict' }),
  ),
  async handler({ db, body, services }) {
    const { action, policies, policyInput } = await loadCallFacts(db, services, {
      action: body.action,
      workspaceId: body.workspace_id,
    });
    const args = asPoliciesSee(action, body.args);
    const { decision, reason, policy } = decide(policies, action, args, policyInput);
    return {
      success: true,
      data: {
        action: action.name,
        provider: action.provider,
        decision,
        reason,
        approval_required: decision === 'pending_approval',
        risk_level: action.riskLevel,
        operation_type: action.isWrite(args) ? ('write' as const) : ('read' as const),
        policy_id: policy?.id ?? null,
        policy_name: policy?.name ?? null,
      },
    };
  },
});
