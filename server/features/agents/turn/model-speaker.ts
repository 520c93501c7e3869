// One call of a model. The SDK's own loop is not used: each step must be saved before the next begins.
import { isJsonObject } from '../../../core/json.ts';
import {
  type ChatModel,
  type ModelRequest,
  type ProviderModel,
  tracedModelCall,
} from '../../models/index.ts';
import { wireNameOf } from './tool-names.ts';
import type { Cue, Entry, Speak, Speech } from './types.ts';

type Message = ModelRequest['prompt'][number];
type Signature = Message['providerOptions'];
type Part =
  Awaited<ReturnType<ProviderModel['doStream']>>['stream'] extends ReadableStream<infer Item>
    ? Item
    : never;

const MAX_SIGNED_LENGTH = 1_000_000;

/** Providers refuse a tool's result unless the reasoning and the call come back as they signed them. */
type ProviderData = {
  provider: string;
  reasoning: { text: string; providerOptions?: Signature }[];
  calls: Signature[];
};

function messageOf(entry: Entry, { tools }: Cue, provider: string): Message[] {
  const { role, content: text } = entry;
  const named = (tool: string): string =>
    tools.find(({ name }) => name === tool)?.wireName ?? wireNameOf(tool);
  if (role === 'user') return [{ role, content: [{ type: 'text', text }] }];
  if (role === 'tool') {
    const type = entry.status === 'succeeded' || entry.status === 'held' ? 'text' : 'error-text';
    const result = { toolCallId: entry.call_id ?? '', toolName: named(entry.tool ?? '') };
    return [{ role, content: [{ type: 'tool-result', ...result, output: { type, value: text } }] }];
  }
  const signed =
    entry.provider_data?.provider === provider ? (entry.provider_data as ProviderData) : undefined;
  const content = [
    ...(signed?.reasoning ?? []).map((part) => ({ type: 'reasoning' as const, ...part })),
    ...(text.trim() ? [{ type: 'text' as const, text }] : []),
    ...(entry.tool_calls ?? []).map(({ call_id, tool, input }, place) => ({
      type: 'tool-call' as const,
      toolCallId: call_id,
      toolName: named(tool),
      input,
      providerOptions: signed?.calls[place] ?? undefined,
    })),
  ];
  return content.length > 0 ? [{ role, content }] : [];
}

function requestOf(cue: Cue, provider: string): ModelRequest {
  const { system, entries, tools, outputSchema: schema } = cue;
  const prompt: Message[] = system ? [{ role: 'system', content: system }] : [];
  for (const message of entries.flatMap((entry) => messageOf(entry, cue, provider))) {
    const last = prompt.at(-1);
    // Google wants all the results of one step in one message.
    if (message.role === 'tool' && last?.role === 'tool') last.content.push(...message.content);
    else prompt.push(message);
  }
  const functions = tools.map(({ wireName, description, schema: inputSchema }) => ({
    type: 'function' as const,
    name: wireName,
    description,
    inputSchema,
  }));
  // Several providers take a format only for an object, and only when there are no tools.
  const hasFormat = schema?.type === 'object' && tools.length === 0;
  return {
    prompt,
    abortSignal: cue.signal,
    ...(tools.length > 0 && { tools: functions, toolChoice: { type: 'auto' } }),
    ...(hasFormat && {
      responseFormat: { type: 'json', schema },
      // Strict mode refuses a schema with an optional field.
      providerOptions: {
        [provider.split('.')[0] ?? '']: { strictJsonSchema: false },
      },
    }),
  };
}

async function* partsOf(
  model: ProviderModel,
  request: ModelRequest,
  isStreamed: boolean,
): AsyncGenerator<Part> {
  if (isStreamed) return yield* (await model.doStream(request)).stream;
  const { content, usage, finishReason } = await model.doGenerate(request);
  for (const [place, part] of content.entries()) {
    if (part.type === 'tool-call') yield part;
    if (part.type !== 'text' && part.type !== 'reasoning') continue;
    const { text: delta, providerMetadata } = part;
    yield { type: `${part.type}-delta`, id: String(place), delta, providerMetadata };
  }
  yield { type: 'finish', usage, finishReason };
}

async function listen(parts: AsyncIterable<Part>, cue: Cue, model: ChatModel): Promise<Speech> {
  const speech: Speech = { calls: [], tokens: {}, wasCutOff: false };
  const reasoning = new Map<string, ProviderData['reasoning'][number]>();
  const signatures: Signature[] = [];
  // The SDK ends a stream that was closed halfway as it ends a whole one.
  let isWhole = !cue.isStreamed;
  for await (const part of parts) {
    if (part.type === 'error') throw part.error;
    if (part.type === 'text-delta') cue.hear('text', part.delta);
    if (part.type === 'tool-call') {
      speech.calls.push({ id: part.toolCallId, name: part.toolName, json: part.input });
      signatures.push(part.providerMetadata);
    }
    // Claude's redacted thinking is all in its start.
    if (
      part.type === 'reasoning-start' ||
      part.type === 'reasoning-delta' ||
      part.type === 'reasoning-end'
    ) {
      const delta = 'delta' in part ? part.delta : '';
      const { text = '', providerOptions } = reasoning.get(part.id) ?? {};
      reasoning.set(part.id, {
        text: text + delta,
        providerOptions: part.providerMetadata ?? providerOptions,
      });
      cue.hear('reasoning', delta);
    }
    if (part.type === 'finish') {
      const { usage, finishReason } = part;
      if (finishReason.unified === 'content-filter') throw new Error('its content filter refused');
      speech.tokens = {
        inputTokens: usage.inputTokens.total,
        outputTokens: usage.outputTokens.total,
      };
      speech.wasCutOff = finishReason.unified === 'length';
      isWhole ||=
        ['stop', 'tool-calls'].includes(finishReason.unified) ||
        Boolean(finishReason.raw ?? usage.outputTokens.total);
    }
  }
  if (!isWhole) throw new Error('its answer broke off');
  const isWanted = speech.calls.length > 0 || (model.wantsAllReasoning && cue.tools.length > 0);
  if (!isWanted || (reasoning.size === 0 && !signatures.some(isJsonObject))) return speech;
  const { provider } = model.languageModel;
  const providerData = { provider, reasoning: [...reasoning.values()], calls: signatures };
  return JSON.stringify(providerData).length > MAX_SIGNED_LENGTH
    ? speech
    : { ...speech, providerData };
}

export function modelSpeaker(chatModel: ChatModel, temperature?: number): Speak {
  const { languageModel: model, provider, explain } = chatModel;
  return async (cue) => {
    try {
      const request = { ...requestOf(cue, model.provider), temperature };
      return await tracedModelCall(
        'chat',
        { provider, model: model.modelId },
        () => listen(partsOf(model, request, cue.isStreamed), cue, chatModel),
        ({ tokens }) => tokens,
      );
    } catch (error) {
      cue.signal.throwIfAborted();
      throw explain(error);
    }
  };
}
