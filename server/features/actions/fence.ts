// The fence and the record of a call. Their rules are in functions/9-actions/calls.sql.
import type { CommittableDb, Db } from '../../core/database/database.ts';
import { type Sql, sql } from '../../core/database/sql.ts';
import type { Place, Vault } from '../../core/encryption/vault.ts';
import { found } from '../../core/errors.ts';
import type { JsonObject } from '../../core/operations/fields.ts';

/** A row of the history, and what `begin_action_call` takes beside it. */
export interface Entry {
  id: string;
  workspace_id: string;
  action: string;
  status: 'running' | 'failed' | 'skipped' | 'blocked' | 'pending_approval';
  error?: string;
  dry_run: boolean;
  execution_id?: string;
  session_id?: string | null;
  metadata?: JsonObject | null;
  workflow_id?: string | null;
  run_id?: string;
  node_id?: string;
  policy_id?: string;
  approval_id?: string;
  /** Masked. */
  args: JsonObject;
  is_confidential: boolean;
  prompt: string;
}

export interface Fence {
  /** None for a dry run. */
  key?: string;
  requestHash?: Buffer;
  held?: Buffer;
}

export interface FenceResult {
  id: string;
  status: Entry['status'] | 'cached' | 'rejected' | 'in_progress';
  approval_id: string | null;
  result: unknown;
}

/** The arguments of a call that waits for approval, and the secrets that are in them. */
export interface Held {
  args: JsonObject;
  secrets: string[];
  /** See `Call.bookmark`. */
  bookmark?: string;
}

export interface Approved {
  id: string;
  approval_id: string;
  held: Buffer;
}

export async function enterFence(
  send: Db['query'],
  entry: Entry,
  { key, requestHash, held }: Fence,
): Promise<FenceResult> {
  const rows = await send<FenceResult>(
    sql`select * from lvng_private.begin_action_call(${JSON.stringify(entry)}, ${key}, ${requestHash}, ${held})`,
  );
  return found(rows, 'Call');
}

export function ending(
  id: string,
  startedAt: number,
  end:
    { status: 'succeeded'; result: unknown } | { status: 'failed' | 'interrupted'; error?: string },
): Sql {
  const [result, error] = 'result' in end ? [JSON.stringify(end.result), null] : [null, end.error];
  const duration = Math.round(performance.now() - startedAt);
  return sql`select lvng_private.end_action_call(${id}, ${end.status}, ${result}, ${error}, ${duration})`;
}

export async function findApproved(
  db: Db,
  key: string,
  approvalId?: string | null,
): Promise<Approved | undefined> {
  return (
    await db.query<Approved>(sql`select * from lvng_private.approved_call(${key}, ${approvalId})`)
  )[0];
}

const placeOfHeld = (customerId: string, id: string): Place => ({
  table: 'lvng_private.action_fences',
  customerId,
  id,
});

export function sealHeld(vault: Vault, customerId: string, callId: string, held: Held): Buffer {
  return vault.seal(placeOfHeld(customerId, callId), JSON.stringify(held));
}

export function openHeld(
  vault: Vault,
  customerId: string,
  { id, held }: Pick<Approved, 'id' | 'held'>,
): Held {
  return JSON.parse(vault.open(placeOfHeld(customerId, id), held)) as Held;
}

/** The bookmark of the call that an agent node waited for. None when the node starts afresh. */
export async function findBookmark(
  db: CommittableDb,
  vault: Vault,
  { runId, nodeId, approvalId }: { runId: string; nodeId: string; approvalId?: string },
): Promise<string | undefined> {
  const [row] = await db.queryAndMayCommit<Pick<Approved, 'id' | 'held'> & { customer_id: string }>(
    sql`select * from lvng_private.resume_agent_node(${runId}, ${nodeId}, ${approvalId})`,
  );
  return row && openHeld(vault, row.customer_id, row).bookmark;
}
