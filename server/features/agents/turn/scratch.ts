import { randomUUID } from 'node:crypto';
import { sql } from '../../../core/database/sql.ts';
import { ApiError } from '../../../core/errors.ts';
import { fingerprint } from '../../../core/operations/idempotency.ts';
import { eventData } from './events.ts';
import type { Setup } from './setup.ts';
import type { TurnContext, ToolCall, Transcript } from './types.ts';

/**
 * A transcript with no session, for a delegated turn or a workflow's node. One that a hold paused
 * goes on. When any other is done again under its `fenceKey`, the calls that it repeats get their
 * first results.
 */
export async function openScratch(
  { inScope, step }: TurnContext,
  { agent, endUser }: Setup,
  message: string,
  fenceKey: string,
): Promise<Transcript> {
  const ids = { session_id: null, end_user_id: endUser?.id ?? null, workflow_id: step?.workflowId };
  const log = async (name: string, data: object): Promise<void> => {
    if (!agent.id) return;
    const json = JSON.stringify({ ...ids, ...data });
    await inScope((db) =>
      db.queryAndMayCommit(sql`select lvng_private.log_agent_event(${name}, ${agent.id}, ${json})`),
    );
  };

  const turns = step?.progress.turns ?? {};
  const place = fingerprint(fenceKey, message).toString('hex');
  if (!turns[place]) await log('agent.started', {});
  const entries = (turns[place] ??= [{ id: randomUUID(), role: 'user', content: message }]);
  const nameOf = ({ tool, input }: ToolCall): string =>
    fingerprint(fenceKey, tool, input).toString('hex');

  return {
    entries,
    lost: new AbortController().signal,
    fenceKeyOf(_result, call) {
      const name = nameOf(call);
      const calls = entries.flatMap(({ tool_calls }) => tool_calls ?? []);
      const twins = calls.filter((other) => other.tool === call.tool && nameOf(other) === name);
      return fingerprint(name, twins.indexOf(call)).toString('hex', 0, 16);
    },
    async save(changed) {
      entries.push(...changed.filter((entry) => !entries.includes(entry)));
    },
    async end(_entries, ending, usage) {
      delete turns[place];
      const name = ending instanceof ApiError ? 'agent.error' : 'agent.completed';
      await log(name, eventData(ending, usage));
    },
  };
}
