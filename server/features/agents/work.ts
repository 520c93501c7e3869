import { z } from 'zod';
import type { Db } from '../../core/database/database.ts';
import { JobTakenOver, StaleCredential } from '../../core/database/errors.ts';
import { sql } from '../../core/database/sql.ts';
import { type ApiError, asApiError } from '../../core/errors.ts';
import { GAVE_UP, type Job, type JobDefinition, defineJob } from '../../core/jobs/define.ts';
import { storableText } from '../../core/json.ts';
import type { Services } from '../../core/services.ts';
import { readScene } from './conversation.ts';
import { requirePass, thatPass } from './guardrails/check.ts';
import { claimSession } from './turn/session.ts';
import { type Setup, asTurn, setUp } from './turn/setup.ts';
import { type TurnOptions, newTally, runTurn } from './turn/turn.ts';

interface Assignment {
  session_id: string;
  agent_id: string;
  end_user_id: string | null;
  message_id: string | null;
  message: string;
}

async function prepare(
  db: Db,
  services: Services,
  { agent_id, end_user_id, message_id, message }: Assignment,
): Promise<{ setup: Setup; options: TurnOptions }> {
  const scene = message_id ? await readScene(db, agent_id, message_id) : undefined;
  const setup = await setUp(db, services, {
    agent: agent_id,
    endUserId: end_user_id,
    // In a conversation, notes would reach its other members, and a handover the admins outside it.
    mayRemember: scene?.isDirect,
    mayHandOver: !scene,
  });
  const { guardrails } = setup.agent;
  requirePass(guardrails, 'input', message);
  const preface = scene && thatPass(guardrails.input, scene.preface);
  return { setup, options: { preface, background: scene?.background } };
}

/** The trouble is not the task's: another attempt goes on with it, or records that its actor is gone. */
const isOurTrouble = (error: ApiError, { signal }: Job<unknown>): boolean =>
  signal.aborted ||
  error instanceof StaleCredential ||
  error.cause instanceof JobTakenOver ||
  error.code === 'SERVICE_UNAVAILABLE';

/** A task's turn. Each step is saved, so after a crash it goes on from the last. */
export const workOnTask: JobDefinition = defineJob({
  name: 'agents.work',
  input: z.object({ task_id: z.string() }),
  async run(job) {
    const { input, services, signal } = job;
    const inScope = asTurn(job.inScope);
    const [assignment] = await inScope((db) =>
      db.queryAndMayCommit<Assignment>(sql`
        select t.session_id, s.agent_id, s.end_user_id, s.message_id, m.content as message
        from lvng.agent_tasks t join lvng.agent_sessions s on s.id = t.session_id
        join lvng.agent_messages m on m.session_id = s.id and m.number = 1
        where t.id = ${input.task_id} and t.status in ('pending', 'in_progress')`),
    );
    if (!assignment) return;
    try {
      const { setup, options } = await inScope((db) => prepare(db, services, assignment));
      const turnContext = { services, inScope, signal, depth: 0, tally: newTally() };
      const { transcript } = await claimSession(turnContext, setup, {
        id: assignment.session_id,
        isSuspendedBy: (error) => isOurTrouble(error, job),
      });
      if (transcript) await runTurn(setup, turnContext, transcript, options);
    } catch (thrown) {
      const error = asApiError(thrown);
      if (isOurTrouble(error, job)) throw thrown;
      if (error.status === 500) services.logger.error({ err: thrown }, 'A task failed');
      await inScope((db) =>
        db.queryAndMayCommit(
          sql`select lvng_private.end_task(${input.task_id}, 'failed', ${storableText(error.message)})`,
        ),
      );
    }
  },
  abandon: (db) => db.queryAndMayCommit(sql`select lvng_private.abandon_task()`),
  giveUp: (db, { task_id }) =>
    db.queryAndMayCommit(sql`select lvng_private.end_task(${task_id}, 'failed', ${GAVE_UP})`),
});
