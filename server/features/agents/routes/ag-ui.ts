import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import { invalid } from '../../../core/errors.ts';
import { isJsonObject } from '../../../core/json.ts';
import { type Context, type LiveStream, defineOperation } from '../../../core/operations/define.ts';
import { nonBlank } from '../../../core/operations/fields.ts';
import { AgUiEvents } from '../ag-ui-events.ts';
import { type Confirmation, confirm } from '../confirm.ts';
import { talking } from '../find.ts';
import { thatPass } from '../guardrails/check.ts';
import { identityField } from '../identity.ts';
import { type Talk, prepare, streamOf, talkOf } from '../talk.ts';

const MAX_LENGTH = 40_000;
const MAX_EARLIER = 100;

const part = z.object({ type: z.string(), text: z.string().optional() });
const message = z.object({
  role: z.string(),
  // The content of some other roles is an object, which we do not read.
  content: z.union([z.string(), z.array(part)]).catch(''),
});
const resumption = z.object({
  interruptId: nonBlank(200),
  status: z.enum(['resolved', 'cancelled']),
  payload: z.unknown().optional(),
});

const runInput = z.object({
  threadId: nonBlank(200).nullish().describe('The `session_id`.'),
  runId: nonBlank(200).nullish(),
  messages: z.array(message).max(10_000).default([]),
  context: z
    .array(z.object({ description: z.string(), value: z.string() }))
    .max(100)
    .nullish(),
  resume: z.array(resumption).max(1).nullish(),
  forwardedProps: z.object({ identity: identityField }).nullish(),
});
type RunInput = z.output<typeof runInput>;

const textOf = ({ content }: z.output<typeof message>): string =>
  typeof content === 'string' ? content : content.flatMap(({ text }) => text ?? []).join('\n');

/** Only a plain yes approves. */
function rejectionOf({ status, payload }: z.output<typeof resumption>): Confirmation['rejection'] {
  const { approved, reason } = isJsonObject(payload) ? payload : { approved: payload, reason: '' };
  if (status === 'resolved' && approved === true) return undefined;
  return { reason: typeof reason === 'string' ? reason.slice(0, 2000) : '' };
}

async function say(context: Context, agent: string, key: string, input: RunInput): Promise<Talk> {
  const last = input.messages.at(-1);
  const text = last?.role === 'user' ? textOf(last) : '';
  if (!text.trim()) throw invalid('messages', "must end with a user's message that has text");
  const given = input.context?.map(({ description, value }) => `${description}: ${value}`) ?? [];
  const shown = given.join('\n');
  if (text.length > MAX_LENGTH)
    throw invalid('messages', 'must have at most 40,000 characters each');
  if (shown.length > MAX_LENGTH) throw invalid('context', 'must have at most 40,000 characters');

  const { identity } = input.forwardedProps ?? {};
  const setup = await prepare(context, { agent, identity }, shown ? `${text}\n${shown}` : text);
  const told = input.messages.slice(-MAX_EARLIER - 1, -1).flatMap((one) => {
    const [{ role }, content] = [one, textOf(one).slice(0, MAX_LENGTH)];
    return content.trim() && (role === 'user' || role === 'assistant')
      ? [{ role, content } as const]
      : [];
  });
  const earlier = thatPass(setup.agent.guardrails.input, told);
  const background = shown && `What the user's application says: ${JSON.stringify(given)}`;
  return talkOf(context, setup, { key, message: text, earlier }, { background });
}

const errorFrame: LiveStream['errorFrame'] = ({ message, code }) => ({
  data: { type: 'RUN_ERROR', message, code },
});

export const runAgUi = defineOperation({
  name: 'agents_ag_ui',
  summary: 'Take a turn with an agent in the AG-UI protocol',
  method: 'POST',
  path: '/api/v2/agents/:agent/ag-ui',
  access: talking('execute'),
  callsOut: true,
  streams: true,
  body: runInput,
  output: z.string(),
  async handler(context) {
    const { params, body } = context;
    const run = { threadId: body.threadId ?? randomUUID(), runId: body.runId ?? randomUUID() };
    const [resumed] = body.resume ?? [];
    if (!resumed) {
      const talk = await say(context, params.agent, run.threadId, body);
      return streamOf(talk, (channel) => new AgUiEvents(channel, run), errorFrame);
    }
    const [callId, rejection] = [resumed.interruptId, rejectionOf(resumed)];
    const { identity } = body.forwardedProps ?? {};
    const talk = await confirm(context, {
      session: run.threadId,
      agent: params.agent,
      callId,
      rejection,
      identity,
    });
    const answered = { callId, rejection: rejection && 'The user rejected this call.' };
    return streamOf(talk, (channel) => new AgUiEvents(channel, { ...run, answered }), errorFrame);
  },
});
