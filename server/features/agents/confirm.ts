import { sql, where } from '../../core/database/sql.ts';
import { found } from '../../core/errors.ts';
import type { Context } from '../../core/operations/define.ts';
import { type Identity, identityFor, upserting } from './identity.ts';
import { conditionsOf, isNamed } from './session-queries.ts';
import { type Talk, prepare, silentAnswer, talkOf } from './talk.ts';

export interface Confirmation {
  /** Its id or its `session_id`. */
  session: string;
  agent?: string;
  callId: string;
  /** With none, the call is approved. */
  rejection?: { reason: string };
  identity?: Identity | null;
}

/** Records the owner's answer to a call that waits, and gives the rest of the turn. */
export async function confirm(context: Context, confirmation: Confirmation): Promise<Talk> {
  const { agent, callId, rejection, identity } = confirmation;
  const { caller, db, inScope } = context;
  const claimed = identityFor(caller, identity);
  const session = await inScope(async ({ query }) => {
    const [endUser] = claimed ? await query<{ id: string }>(upserting(claimed)) : [];
    const rows = await query<{
      id: string;
      key: string;
      agent: string;
      end_user: string | null;
    }>(sql`
      select id, key, agent_id as agent, end_user_id as end_user from lvng.agent_sessions s
      ${where(
        isNamed(confirmation.session),
        sql`user_id = ${caller.userId}`,
        ...conditionsOf({ agent, end_user_id: endUser?.id }),
      )}
      order by confirmation ->> 'call_id' = ${callId} desc nulls last, updated_at desc limit 1`);
    return found(rows, 'Session');
  });
  const setup = await prepare(
    context,
    { agent: session.agent, endUserId: session.end_user, identity },
    rejection?.reason ?? '',
  );

  const result = rejection && `The user rejected this call. ${rejection.reason}`.trim();
  const [answered] = await db.queryAndMayCommit<{ is_task: boolean }>(
    sql`select lvng_private.answer_confirmation(${session.id}, ${callId}, ${result}) as is_task`,
  );
  if (!answered?.is_task) return talkOf(context, setup, { id: session.id });
  return async (stream) => {
    stream?.channel.open();
    stream?.presenter.begin?.();
    return silentAnswer(setup, session.key, 'in_progress');
  };
}
