// A turn that a request takes, whichever route it came by.
import { z } from 'zod';
import { ApiError } from '../../core/errors.ts';
import { type Channel, type Context, LiveStream } from '../../core/operations/define.ts';
import { storedObject, uuid } from '../../core/operations/envelopes.ts';
import { tokenUsage } from '../models/index.ts';
import { requirePass } from './guardrails/check.ts';
import { type Identity, identityFor } from './identity.ts';
import { type Start, claimSession } from './turn/session.ts';
import { type Casting, type Setup, asTurn, setUp } from './turn/setup.ts';
import { type TurnOptions, newTally, runTurn } from './turn/turn.ts';
import type { TurnEvent } from './turn/types.ts';

export const toolCall = z
  .object({ call_id: z.string(), tool: z.string(), input: storedObject })
  .meta({ id: 'ToolCall' });

export const answer = z
  .object({
    content: z.string(),
    session_id: z.string().describe('Send it again to go on with this session.'),
    agent_id: uuid.nullable(),
    end_user_id: uuid.nullable(),
    status: z
      .enum(['completed', 'needs_input', 'escalated', 'in_progress'])
      .describe(
        '`needs_input` waits for a confirmation, `escalated` for a person, and `in_progress` for a task.',
      ),
    finish_reason: z.enum(['stop', 'length', 'max_steps']).nullable(),
    confirmation: toolCall.nullable(),
    structured_outputs: z.array(storedObject),
    usage: tokenUsage,
  })
  .meta({ id: 'AgentAnswer' });
export type Answer = z.infer<typeof answer>;

/** Puts a turn into the words of one protocol. */
export interface Presenter {
  begin?: () => void;
  show: (event: TurnEvent) => void;
  end: (answer: Answer) => void;
}

/** A turn that nothing has refused, and that has not begun. */
export type Talk = (stream?: { channel: Channel; presenter: Presenter }) => Promise<Answer>;

/** Finds the agent and the end user, and checks what the user says, in one transaction. */
export function prepare(
  { inScope, services, caller, header, setHeader }: Context,
  casting: Pick<Casting, 'agent' | 'endUserId'> & { identity?: Identity | null },
  said: string,
): Promise<Setup> {
  const identity = identityFor(caller, casting.identity);
  return inScope(async (db) => {
    const setup = await setUp(db, services, { ...casting, identity, caller, header, setHeader });
    if (caller.key && setup.endUser)
      await services.limits.chargeEndUser(caller.key, setup.endUser.id);
    requirePass(setup.agent.guardrails, 'input', said);
    return setup;
  });
}

export function silentAnswer(setup: Setup, session_id: string, status: Answer['status']): Answer {
  return {
    content: '',
    session_id,
    agent_id: setup.agent.id,
    end_user_id: setup.endUser?.id ?? null,
    status,
    finish_reason: null,
    confirmation: null,
    structured_outputs: [],
    usage: newTally().usage,
  };
}

export function talkOf(context: Context, setup: Setup, start: Start, options?: TurnOptions): Talk {
  return async (stream) => {
    const turnContext = {
      services: context.services,
      header: context.header,
      inScope: asTurn((stream?.channel ?? context).inScope),
      signal: stream?.channel.signal ?? new AbortController().signal,
      depth: 0,
      tally: newTally(),
    };
    const { key, transcript } = await claimSession(turnContext, setup, start);
    if (!transcript && 'id' in start)
      throw new ApiError('CONFLICT', 'A newer message has taken the place of this call');
    stream?.channel.open();
    stream?.presenter.begin?.();
    const silence = silentAnswer(setup, key, 'escalated');
    if (!transcript) return silence;
    const emit = stream?.presenter.show;
    const outcome = await runTurn(setup, turnContext, transcript, { ...options, emit });
    return {
      ...silence,
      content: outcome.content,
      status: outcome.status,
      finish_reason: outcome.finishReason,
      confirmation: outcome.confirmation,
      structured_outputs: outcome.structuredOutputs,
      usage: turnContext.tally.usage,
    };
  };
}

const namedEvents = ({ send }: Channel): Presenter => ({
  show: ({ name, data }) => send({ name, data }),
  end({ content, confirmation, structured_outputs: _shown, ...rest }) {
    if (content || !confirmation) send({ name: 'message', data: { content } });
    if (confirmation)
      send({ name: 'confirmation', data: { ...confirmation, session_id: rest.session_id } });
    send({ name: 'done', data: rest });
  },
});

export function streamOf(
  talk: Talk,
  presenterOf: (channel: Channel) => Presenter = namedEvents,
  errorFrame: LiveStream['errorFrame'] = (data) => ({ name: 'error', data }),
): LiveStream {
  return new LiveStream(async (channel) => {
    const presenter = presenterOf(channel);
    presenter.end(await talk({ channel, presenter }));
  }, errorFrame);
}
