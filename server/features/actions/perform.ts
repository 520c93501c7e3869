import { randomUUID } from 'node:crypto';
import { sql } from '../../core/database/sql.ts';
import { type Bindings, render, sharingLimits } from '../../core/expressions/index.ts';
import type { JsonObject } from '../../core/operations/fields.ts';
import { traced } from '../../core/telemetry/spans.ts';
import type { Action, ActionContext } from './action.ts';
import { ActionError, explainFailure } from './errors.ts';
import { execute } from './execute.ts';
import {
  type Approved,
  type Entry,
  type Fence,
  type FenceResult,
  findApproved,
  openHeld,
  enterFence,
  sealHeld,
} from './fence.ts';
import { type Decision, type Verdict, decide } from './governance.ts';
import { type CallFacts, loadCallFacts } from './call-facts.ts';

export const DEFAULT_TIMEOUT_MS = 30_000;

type Given =
  /** A node's settings, which may hold templates and name secrets. */
  | { settings: JsonObject; bindings: Bindings }
  /** Arguments from the API or from a model. They are data, and nothing in them is expanded. */
  | { args: JsonObject };

export type Call = Given & {
  /** A name in the catalog, or an action that exists only for this call. */
  action: string | Action;
  /** The caller's own when left out. */
  workspaceId?: string | null;
  workflowId?: string;
  runId?: string;
  nodeId?: string;
  /** Under one key an action succeeds once. A receiver gets it too. */
  idempotencyKey: string;
  /** From a caller that is no job: it tells a repeat from another call under the same key. */
  requestHash?: Buffer;
  timeoutMs: number;
  /** The approval that held this call before. */
  approvalId?: string | null;
  /** What the caller needs to go on from this call. If it is held, that is sealed with it. */
  bookmark?: () => string;
  isDryRun?: boolean;
  /** Refuses a caller who may not use this action. */
  authorize?: (action: Action) => void;
  /** The caller's own words, for the history. */
  labels?: Pick<Entry, 'execution_id' | 'session_id' | 'metadata'>;
};

export type Outcome =
  | { result: unknown; fenceStatus: 'executed' | 'cached' | 'skipped'; decision: Decision }
  | { heldBy: string };

function argumentsOf(call: Call, { action, keyring, policyInput }: CallFacts): JsonObject {
  if ('args' in call) return action.parse(call.args);
  const { settings, bindings } = call;
  const rendered = sharingLimits(() =>
    action.render
      ? action.render(settings, { bindings, keyring, isAdmin: policyInput.role !== 'member' })
      : render(settings, bindings, { secrets: keyring }),
  );
  return action.parse(rendered);
}

async function isConfidential(
  { inScope }: ActionContext,
  { inspect }: Action,
  args: JsonObject,
): Promise<boolean> {
  if (!inspect) return false;
  const [, inspection] = await inScope((db) =>
    Promise.all([db.query(sql`select lvng_private.act_by_role()`), inspect(db, args)]),
  );
  return inspection.isConfidential;
}

function statusOf(decision: Decision, isWrite: boolean, isDryRun: boolean): Entry['status'] {
  if (decision === 'block') return 'blocked';
  if (isDryRun && (isWrite || decision === 'pending_approval')) return 'skipped';
  return decision === 'allow' ? 'running' : decision;
}

function outcomeOf(
  { status, result, approval_id }: FenceResult,
  { decision, reason }: Verdict,
): Outcome {
  switch (status) {
    case 'running':
      return { result, fenceStatus: 'executed', decision };
    case 'cached':
      return { result, fenceStatus: status, decision: 'allow' };
    case 'skipped':
      return { result, fenceStatus: status, decision };
    case 'pending_approval':
      return { heldBy: approval_id ?? '' };
    case 'in_progress':
      throw new ActionError('A call with this execution_id is in flight', {
        code: 'FENCE_IN_PROGRESS',
        isTemporary: true,
        retryAfterSeconds: 1,
      });
    default:
      throw new ActionError(status === 'rejected' ? 'An admin has rejected this call' : reason, {
        code: 'GOVERNANCE_BLOCKED',
      });
  }
}

async function govern(
  actionContext: ActionContext,
  call: Call,
  facts: CallFacts,
  approved?: Approved,
): Promise<Outcome> {
  const { action, keyring, policies, customerId, policyInput } = facts;
  const { vault } = actionContext.services;
  const { idempotencyKey, timeoutMs, isDryRun = false } = call;
  call.authorize?.(action);

  const held = approved && openHeld(vault, customerId, approved);
  for (const secret of held?.secrets ?? []) keyring.add(secret);
  const args = held?.args ?? argumentsOf(call, facts);

  // An approval answers a hold. It does not outweigh a block that has come since.
  const verdict = decide(policies, action, args, policyInput);
  if (approved && verdict.decision === 'pending_approval') verdict.decision = 'allow';
  // The job that runs an approved call would not find such an action.
  if (typeof call.action !== 'string' && verdict.decision === 'pending_approval') {
    verdict.decision = 'block';
    verdict.reason += ', and cannot wait for one';
  }
  if (facts.hasNoApprover && verdict.decision === 'pending_approval') {
    verdict.decision = 'block';
    verdict.reason +=
      ', which nobody can give: this work began in a private conversation, so no admin may see it';
  }

  const status = statusOf(verdict.decision, action.isWrite(args), isDryRun);
  const reason = keyring.mask(verdict.reason);
  const entry: Entry = {
    ...keyring.mask(call.labels),
    id: randomUUID(),
    workspace_id: policyInput.workspace_id,
    action: action.name,
    status,
    error: status === 'blocked' ? reason : undefined,
    dry_run: isDryRun,
    workflow_id: call.workflowId,
    run_id: call.runId,
    node_id: call.nodeId,
    policy_id: verdict.policy?.id,
    approval_id: approved?.approval_id,
    args: keyring.mask(args),
    is_confidential: await isConfidential(actionContext, action, args),
    prompt: reason,
  };
  const fence: Fence = isDryRun ? {} : { key: idempotencyKey, requestHash: call.requestHash };
  if (status === 'pending_approval') {
    fence.held = sealHeld(vault, customerId, entry.id, {
      args,
      secrets: [...keyring.used],
      bookmark: call.bookmark?.(),
    });
  }

  const context = {
    ...actionContext,
    customerId,
    workspaceId: entry.workspace_id,
    idempotencyKey,
    timeoutMs,
    keyring,
  };
  const fenced = await (status === 'running'
    ? execute(action, { args, context, entry, fence })
    : actionContext.inScope((db) => enterFence(db.queryAndMayCommit, entry, fence)));
  return outcomeOf(fenced, verdict);
}

async function loadAndGovern(actionContext: ActionContext, call: Call): Promise<Outcome> {
  let facts: CallFacts | undefined;
  try {
    let approved: Approved | undefined;
    [facts, approved] = await actionContext.inScope((db) =>
      Promise.all([
        loadCallFacts(db, actionContext.services, call),
        findApproved(db, call.idempotencyKey, call.approvalId),
      ]),
    );
    return await govern(actionContext, call, facts, approved);
  } catch (error) {
    throw explainFailure(error, facts?.keyring);
  }
}

/**
 * The one way to act on the outside: validate, policy, fence, execute, record. A call that is
 * refused or fails throws an ActionError. Neither that nor a result holds a secret.
 */
export function performAction(actionContext: ActionContext, call: Call): Promise<Outcome> {
  const name = typeof call.action === 'string' ? call.action : call.action.name;
  const attributes = {
    'gen_ai.operation.name': 'execute_tool',
    'gen_ai.tool.name': name,
    'lvng.run_id': call.runId,
    'lvng.node_id': call.nodeId,
  };
  return traced(`execute_tool ${name}`, { attributes }, () => loadAndGovern(actionContext, call));
}
