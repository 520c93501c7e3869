// A transcript in Postgres, which one turn holds at a time. Its rules are in functions/12-agents/turns.sql.
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { JobTakenOver, StaleCredential } from '../../../core/database/errors.ts';
import { type Sql, sql } from '../../../core/database/sql.ts';
import { ApiError, found } from '../../../core/errors.ts';
import { parseId } from '../../../core/ids.ts';
import { storableText } from '../../../core/json.ts';
import { type Usage, bytesFor } from '../../models/index.ts';
import { eventData } from './events.ts';
import { storableJson } from './model-json.ts';
import type { Setup } from './setup.ts';
import type { Entry, Outcome, TurnContext, Transcript } from './types.ts';

const RENEW_EVERY_MS = 2000;
const ASK_AGAIN_MS = 100;
const WAIT_SECONDS = 60;

export type Start =
  /** The user says something. A session that is new begins with the `earlier` messages. */
  | { key?: string | null; message: string; earlier?: Pick<Entry, 'role' | 'content'>[] }
  /** The turn goes on where it stopped. One that `isSuspendedBy` an error is left to be tried again. */
  | { id: string; isSuspendedBy?: (error: ApiError) => boolean };

interface Claim {
  id: string;
  key: string;
  state: 'taken' | 'busy' | 'escalated' | 'over';
  messages: Entry[] | null;
}

function endingOf(ending: Outcome | ApiError, usage: Usage): object {
  const event = eventData(ending, usage);
  if (ending instanceof ApiError)
    return { status: 'failed', error: storableText(ending.message), event };
  const { content, confirmation, finishReason } = ending;
  if (confirmation) return { status: 'needs_input', confirmation };
  const error = finishReason === 'max_steps' ? 'The agent ran out of steps' : undefined;
  return { status: 'completed', content, error, event };
}

function transcriptOf(
  { services, inScope }: TurnContext,
  { id, key, messages }: Claim,
  turnId: string,
  start: Start,
): Transcript {
  const lost = new AbortController();
  const saving = (entries: Entry[], end?: object): Sql =>
    sql`select lvng_private.save_turn(${id}, ${turnId}, ${storableJson(entries)}, ${end && storableJson(end)}) as is_held`;

  async function save(entries: Entry[], end?: object): Promise<void> {
    const [row] = await inScope((db) =>
      db.queryAndMayCommit<{ is_held: boolean }>(saving(entries, end)),
    );
    if (row?.is_held) return;
    lost.abort(new ApiError('CONFLICT', 'The session was deleted, or its task cancelled'));
    lost.signal.throwIfAborted();
  }

  const renewal = setInterval(() => {
    save([]).catch((error: unknown) => {
      if (error instanceof StaleCredential || error instanceof JobTakenOver) lost.abort(error);
    });
  }, RENEW_EVERY_MS).unref();

  return {
    session: { id, key },
    entries: messages ?? [],
    lost: lost.signal,
    fenceKeyOf: (result) => result.id.replaceAll('-', ''),
    save,
    async end(entries, ending, usage) {
      clearInterval(renewal);
      if (ending instanceof ApiError && 'id' in start && start.isSuspendedBy?.(ending)) {
        const results = entries.filter(({ role }) => role === 'tool');
        await services.database.unscoped(saving(results, { status: 'suspended' }));
        return;
      }
      const end = endingOf(ending, usage);
      await save(entries, end).catch(async (error: unknown) => {
        if (error instanceof StaleCredential)
          await services.database.unscoped(saving(entries, end));
        throw error;
      });
    },
  };
}

/** Waits while another turn has the session. There is no transcript when no turn is to be taken. */
export async function claimSession(
  turnContext: TurnContext,
  { agent, endUser, contextSize }: Setup,
  start: Start,
): Promise<{ id: string; key: string; transcript?: Transcript }> {
  const turnId = randomUUID();
  const request = JSON.stringify({
    ...start,
    id: 'id' in start ? start.id : parseId(start.key),
    agent_id: agent.id,
    end_user_id: endUser?.id,
    max_bytes: bytesFor(contextSize),
  });
  for (const since = Date.now(); Date.now() - since < WAIT_SECONDS * 1000;) {
    turnContext.signal.throwIfAborted();
    const claim = found(
      await turnContext.inScope((db) =>
        db.queryAndMayCommit<Claim>(
          sql`select * from lvng_private.begin_turn(${turnId}, ${request})`,
        ),
      ),
      'Session',
    );
    const { id, key, state } = claim;
    if (state === 'taken')
      return { id, key, transcript: transcriptOf(turnContext, claim, turnId, start) };
    if (state !== 'busy') return { id, key };
    await sleep(ASK_AGAIN_MS);
  }
  throw new ApiError('CONFLICT', `Another turn has had this session for ${WAIT_SECONDS} seconds`);
}
