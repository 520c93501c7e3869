import { sql } from '../core/database/sql.ts';
import type { JsonObject } from '../core/operations/fields.ts';
import { type Action, type Context, MAX_RESULT_BYTES } from './action.ts';
import { ActionError, explainFailure } from './errors.ts';
import { type Entry, type Fence, type Passage, ending, pass } from './fence.ts';

export interface Execution {
  args: JsonObject;
  context: Context;
  entry: Entry;
  fence: Fence;
}

function fitToKeep(result: unknown, { keyring }: Context): unknown {
  const masked = keyring.mask(result ?? null);
  if (Buffer.byteLength(JSON.stringify(masked)) > MAX_RESULT_BYTES) {
    throw new ActionError('The action was done, but its result is larger than the limit of 1 MB');
  }
  return masked;
}

async function commitOnce(
  action: Extract<Action, { commit: unknown }>,
  { args, context, entry, fence }: Execution,
): Promise<Passage> {
  try {
    return await context.inScope(async (db) => {
      const startedAt = performance.now();
      const [passage] = await Promise.all([
        pass(db.query, entry, fence),
        db.query(sql`select lvng_private.act_by_role()`),
      ]);
      if (passage.status !== 'running') return passage;
      const result = fitToKeep(
        await action.commit({ query: db.query, finish: db.query }, args, context),
        context,
      );
      await db.finish(ending(passage.id, startedAt, { status: 'succeeded', result }));
      return { ...passage, result };
    });
  } catch (error) {
    const failure = explainFailure(error, context.keyring);
    if (!(failure instanceof ActionError)) throw failure;
    // The record was rolled back with the effect.
    const failed: Entry = { ...entry, status: 'failed', error: failure.message };
    const passage = await context.inScope((db) => pass(db.finish, failed, fence));
    if (passage.status === 'failed') throw failure;
    return passage;
  }
}

async function sendOnce(
  action: Extract<Action, { send: unknown }>,
  { args, context, entry, fence }: Execution,
): Promise<Passage> {
  const { inScope, keyring } = context;
  const passage = await inScope((db) => pass(db.finish, entry, fence));
  if (passage.status !== 'running') return passage;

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
    await inScope((db) => db.finish(ending(passage.id, startedAt, end)));
    throw failure;
  }
  await inScope((db) => db.finish(ending(passage.id, startedAt, { status: 'succeeded', result })));
  return { ...passage, result };
}

/** Fence, effect, record. The status `running` comes back when this call had the effect. */
export function execute(action: Action, execution: Execution): Promise<Passage> {
  return 'commit' in action ? commitOnce(action, execution) : sendOnce(action, execution);
}
