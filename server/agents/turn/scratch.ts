import { randomUUID } from 'node:crypto';
import { sql } from '../../core/database/sql.ts';
import { ApiError } from '../../core/errors.ts';
import { fingerprint } from '../../core/operations/idempotency.ts';
import { eventData } from './events.ts';
import type { Setup } from './setup.ts';
import type { Surroundings, Transcript } from './types.ts';

/**
 * A transcript that is kept nowhere, for a delegated turn or a workflow's node. When that is done
 * again under the same `fenceKey`, the calls that it repeats get their first results.
 */
export async function openScratch(
  { inScope, workflowId }: Surroundings,
  { agent, endUser }: Setup,
  message: string,
  fenceKey: string,
): Promise<Transcript> {
  const ids = { session_id: null, end_user_id: endUser?.id ?? null, workflow_id: workflowId };
  const log = async (name: string, data: object): Promise<void> => {
    if (!agent.id) return;
    const json = JSON.stringify({ ...ids, ...data });
    await inScope((db) =>
      db.finish(sql`select lvng_private.log_agent_event(${name}, ${agent.id}, ${json})`),
    );
  };
  await log('agent.started', {});

  const repeats = new Map<string, number>();
  return {
    entries: [{ id: randomUUID(), role: 'user', content: message }],
    lost: new AbortController().signal,
    fenceKeyOf(_result, { tool, input }) {
      const call = fingerprint(fenceKey, tool, input).toString('hex');
      repeats.set(call, (repeats.get(call) ?? 0) + 1);
      return fingerprint(call, repeats.get(call)).toString('hex', 0, 16);
    },
    save: async () => {},
    end: (_entries, ending, usage) =>
      log(ending instanceof ApiError ? 'agent.error' : 'agent.completed', eventData(ending, usage)),
  };
}
