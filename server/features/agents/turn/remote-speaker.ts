// Another framework's AG-UI server. Its tools and its state are its own: we take what it says.
import { randomUUID } from 'node:crypto';
import { createParser } from 'eventsource-parser';
import { z } from 'zod';
import { ApiError } from '../../../core/errors.ts';
import { OutboundError } from '../../../core/outbound/errors.ts';
import type { Services } from '../../../core/services.ts';
import { Masker } from '../../secrets/index.ts';
import type { Remote } from '../remote-headers.ts';
import type { Cue, Speak } from './types.ts';

const MAX_ANSWER_BYTES = 32 * 1024 * 1024;

const remoteEvent = z.object({
  type: z.string(),
  delta: z.string().catch(''),
  message: z.string().catch(''),
  messageId: z.string().catch(''),
  messages: z.array(z.object({ role: z.string(), content: z.string().catch('') })).catch([]),
  outcome: z.object({ type: z.string() }).nullable().catch(null),
});
type RemoteEvent = z.infer<typeof remoteEvent>;

const failed = (what: string): ApiError => new ApiError('AGENT_FAILED', `The remote agent ${what}`);

function inputOf({ threadId, system, entries }: Cue): object {
  const messages = entries
    .filter(({ role, content }) => role !== 'tool' && content)
    .map(({ id, role, content }) => ({ id, role, content }));
  return {
    threadId,
    runId: randomUUID(),
    messages: system ? [{ id: 'system', role: 'system', content: system }, ...messages] : messages,
    state: {},
    tools: [],
    context: [],
    forwardedProps: {},
  };
}

async function* eventsOf(response: Response): AsyncGenerator<RemoteEvent> {
  const waiting: string[] = [];
  const parser = createParser({ onEvent: ({ data }) => data.trim() && waiting.push(data) });
  for await (const text of response.body?.pipeThrough(new TextDecoderStream()) ?? []) {
    parser.feed(text);
    for (const data of waiting.splice(0)) yield remoteEvent.parse(JSON.parse(data));
  }
}

function replyIn(messages: RemoteEvent['messages']): string {
  return messages
    .slice(messages.findLastIndex(({ role }) => role === 'user') + 1)
    .flatMap(({ role, content }) => (role === 'assistant' && content ? content : []))
    .join('\n\n');
}

async function listen(response: Response, cue: Cue, { headers }: Remote): Promise<void> {
  let [hasSpoken, speakingId, unstreamed] = [false, '', ''];
  for await (const { type, delta, message, messageId, messages, outcome } of eventsOf(response)) {
    if (type === 'RUN_FINISHED') {
      if (outcome?.type === 'interrupt')
        throw failed('paused with an interrupt, which cannot be answered through this server');
      if (!hasSpoken) cue.hear('text', unstreamed);
      return;
    }
    if (type === 'MESSAGES_SNAPSHOT') unstreamed = replyIn(messages);
    if (type === 'RUN_ERROR') {
      const masker = new Masker();
      for (const value of Object.values(headers))
        masker.addBystander(value.replace(/^(Bearer|Basic) /i, ''));
      throw failed(`failed: ${masker.mask(message.slice(0, 100_000)).slice(0, 500)}`);
    }
    // A chunk has no start: a new id begins its message.
    const isNewChunk = type === 'TEXT_MESSAGE_CHUNK' && messageId && messageId !== speakingId;
    if (type === 'TEXT_MESSAGE_START' || isNewChunk) {
      if (hasSpoken) cue.hear('text', '\n\n');
      speakingId = messageId;
    }
    if (/^REASONING_MESSAGE_(CONTENT|CHUNK)$/.test(type)) cue.hear('reasoning', delta);
    if (/^TEXT_MESSAGE_(CONTENT|CHUNK)$/.test(type)) {
      cue.hear('text', delta);
      hasSpoken = true;
    }
  }
  throw failed('ended its answer without RUN_FINISHED: remote_url must be an AG-UI endpoint');
}

export function remoteSpeaker({ outbound, config }: Services, remote: Remote): Speak {
  const fetch = outbound.fetcher({
    silenceMs: config.LVNG_MODEL_TIMEOUT_MS,
    maxBytes: MAX_ANSWER_BYTES,
  });
  return async (cue) => {
    try {
      const response = await fetch(remote.url ?? '', {
        method: 'POST',
        headers: {
          ...remote.headers,
          accept: 'text/event-stream',
          'content-type': 'application/json',
        },
        body: JSON.stringify(inputOf(cue)),
        signal: cue.signal,
      });
      if (!response.ok) {
        await response.body?.cancel();
        throw failed(`refused (HTTP ${response.status})`);
      }
      await listen(response, cue, remote);
      return { calls: [], tokens: {}, wasCutOff: false };
    } catch (error) {
      cue.signal.throwIfAborted();
      if (error instanceof OutboundError) throw failed(`gave no answer. ${error.message}`);
      throw error instanceof ApiError ? error : failed('sent something that is no AG-UI event');
    }
  };
}
