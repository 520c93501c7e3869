import { withoutCommit } from '../../core/database/database.ts';
import { sql } from '../../core/database/sql.ts';
import { runAfterCommit, type Task } from '../../core/operations/after-commit.ts';
import type { JsonObject } from '../../core/operations/fields.ts';
import { type Action, type EffectContext, MAX_RESULT_BYTES } from './action.ts';
import { ActionError, explainFailure } from './errors.ts';
import { type Entry, type Fence, type FenceResult, ending, enterFence } from './fence.ts';

export interface Execution {
  args: JsonObject;
  context: EffectContext;
  entry: Entry;
  fence: Fence;
}

function fitToKeep(result: unknown, { keyring }: EffectContext): unknown {
  const masked = keyring.mask(result ?? null);
  if (Buffer.byteLength(JSON.stringify(masked)) > MAX_RESULT_BYTES) {
    throw new ActionError('The action was done, but its result is larger than the limit of 1 MB');
  }
  return masked;
}

async function commitOnce(
  action: Extract<Action, { commit: unknown }>,
  { args, context, entry, fence }: Execution,
): Promise<FenceResult> {
  let tasks: Task[] = [];
  const afterCommit = (task: Task): void => void tasks.push(task);
  try {
    const outcome = await context.inScope(async (db) => {
      // This runs again after a deadlock.
      tasks = [];
      const startedAt = performance.now();
      const [fenced] = await Promise.all([
        enterFence(db.query, entry, fence),
        db.query(sql`select lvng_private.act_by_role()`),
      ]);
      if (fenced.status !== 'running') return fenced;
      const result = fitToKeep(
        await action.commit(withoutCommit(db), args, { ...context, afterCommit }),
        context,
      );
      await db.queryAndMayCommit(ending(fenced.id, startedAt, { status: 'succeeded', result }));
      return { ...fenced, result };
    });
    await runAfterCommit(tasks, action.name, context.services.logger);
    return outcome;
  } catch (error) {
    const failure = explainFailure(error, context.keyring);
    if (!(failure instanceof ActionError)) throw failure;
    // The record was rolled back with the effect.
    const failed: Entry = { ...entry, status: 'failed', error: failure.message };
    const fenced = await context.inScope((db) => enterFence(db.queryAndMayCommit, failed, fence));
    if (fenced.status === 'failed') throw failure;
    return fenced;
  }
}

async function sendOnce(
  action: Extract<Action, { send: unknown }>,
  { args, context, entry, fence }: Execution,
): Promise<FenceResult> {
  const { inScope, keyring } = context;
  const fenced = await inScope((db) => enterFence(db.queryAndMayCommit, entry, fence));
  if (fenced.status !== 'running') return fenced;

  const startedAt = performance.now();
  let result: unknown;
  try {
    result = fitToKeep(await action.send(args, context), context);
  } catch (error) {
    const failure = explainFailure(error, keyring);
    const end =
      failure instanceof ActionError
        ? ({ status: 'failed', error: failure.message } as const)
        : ({ status: 'interrupted' } as const);
    await inScope((db) => db.queryAndMayCommit(ending(fenced.id, startedAt, end)));
    throw failure;
  }
  await inScope((db) =>
    db.queryAndMayCommit(ending(fenced.id, startedAt, { status: 'succeeded', result })),
  );
  return { ...fenced, result };
}

/** Fence, effect, record. The status `running` comes back when this call had the effect. */
export function execute(action: Action, execution: Execution): Promise<FenceResult> {
  return 'commit' in action ? commitOnce(action, execution) : sendOnce(action, execution);
}
