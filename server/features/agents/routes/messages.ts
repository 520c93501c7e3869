import { z } from 'zod';
import { invalid } from '../../../core/errors.ts';
import { type Context, type LiveStream, defineOperation } from '../../../core/operations/define.ts';
import { one, succeeded } from '../../../core/operations/envelopes.ts';
import { nonBlank, parsedText, withDefault } from '../../../core/operations/fields.ts';
import { type Confirmation, confirm } from '../confirm.ts';
import { talking } from '../find.ts';
import { identityField } from '../identity.ts';
import { type Answer, type Talk, answer, prepare, streamOf, talkOf } from '../talk.ts';

const said = z.object({
  message: nonBlank(40_000),
  session_id: nonBlank(200)
    .nullish()
    .describe('Any text. The same one again continues the session. With none, a new one begins.'),
  identity: identityField,
});

const stream = withDefault(
  z.boolean().describe('Answer with server-sent events. REST only.'),
  false,
);

const chat = said.extend({
  personality: z
    .string()
    .max(200)
    .nullish()
    .describe("An agent's id, slug or name. With none, the default model answers."),
});

async function say(
  context: Context,
  agent: string | null,
  { message, session_id: key, identity }: z.output<typeof said>,
): Promise<Talk> {
  return talkOf(context, await prepare(context, { agent, identity }, message), { key, message });
}

async function replyTo(
  { body, canStream }: Context & { body: { stream: boolean } },
  prepareTalk: () => Promise<Talk>,
): Promise<LiveStream | { success: true; data: Answer }> {
  if (body.stream && !canStream) throw invalid('stream', 'works only on the REST route');
  const talk = await prepareTalk();
  return body.stream ? streamOf(talk) : { success: true, data: await talk() };
}

/** Clients that must send a personality send `default`. */
const agentOf = ({ personality }: z.output<typeof chat>): string | null =>
  personality && !/^\s*(default)?\s*$/i.test(personality) ? personality : null;

export const messageAgent = defineOperation({
  name: 'agents_message',
  summary: 'Send a message to an agent, and get its reply once it has used its tools',
  method: 'POST',
  path: '/api/v2/agents/:agent/message',
  access: talking('execute'),
  callsOut: true,
  mayStream: true,
  body: said.extend({ stream }),
  output: one(answer),
  async handler(context) {
    return replyTo(context, () => say(context, context.params.agent, context.body));
  },
});

export const sendChat = defineOperation({
  name: 'chat_send',
  summary: 'Chat with the default model, or with the agent named as its personality',
  method: 'POST',
  path: '/api/v2/chat',
  access: talking('execute'),
  callsOut: true,
  body: chat,
  output: succeeded.extend({
    reply: z.string().describe('The same as `data.content`.'),
    data: answer,
  }),
  async handler(context) {
    const talk = await say(context, agentOf(context.body), context.body);
    const data = await talk();
    return { success: true, reply: data.content, data };
  },
});

export const streamChat = defineOperation({
  name: 'chat_stream',
  summary: 'Chat, and get the reply as server-sent events',
  method: 'POST',
  path: '/api/v2/chat/stream',
  access: talking('execute'),
  callsOut: true,
  streams: true,
  body: chat,
  output: z.string(),
  handler: async (context) => streamOf(await say(context, agentOf(context.body), context.body)),
});

function readDecision(text: string): Pick<Confirmation, 'rejection'> | undefined {
  if (/^\s*(approved?|confirm(ed)?|yes)\s*$/i.test(text)) return {};
  const rejected = /^\s*(?:reject(?:ed)?|deny|no)\s*(?::(.*))?$/is.exec(text);
  return rejected ? { rejection: { reason: rejected[1]?.trim() ?? '' } } : undefined;
}

const decision = z
  .string()
  .max(2000)
  .pipe(parsedText(readDecision, 'must be `approve`, `reject` or `reject: <reason>`'));

export const respondInSession = defineOperation({
  name: 'sessions_respond',
  summary:
    'Approve or reject a tool call that waits for confirmation, and get the rest of the turn',
  method: 'POST',
  path: '/api/v2/sessions/:session/respond',
  access: talking('execute'),
  callsOut: true,
  decides: true,
  mayStream: true,
  body: z.object({
    call_id: nonBlank(200),
    answers: z.array(decision).min(1).max(1).describe('`["approve"]` or `["reject: <reason>"]`.'),
    identity: identityField,
    stream,
  }),
  output: one(answer),
  async handler(context) {
    const { call_id: callId, answers, identity } = context.body;
    const { session } = context.params;
    return replyTo(context, () => confirm(context, { session, callId, identity, ...answers[0] }));
  },
});
