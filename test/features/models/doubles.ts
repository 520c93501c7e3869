// Providers on loopback that refuse as the real ones are documented to, which aimock does not.
// Each makes the call that `calling` wrote into the last message, and then says "Done".
import { hash, randomUUID } from 'node:crypto';
import { newReceiver, type Received } from '../../support/receiver.ts';

/** A refusal, or an answer both whole and as the events of a stream. */
type Answer = { status: number; message: string } | { whole: object; events: object[] };

const refusal = (message: string, status = 400) => ({ status, message });

async function provider(handle: (body, request: Received) => Answer) {
  const refusals: string[] = [];
  const receiver = await newReceiver((request) => {
    const { response } = request;
    const body = JSON.parse(request.text);
    const answer = handle(body, request);
    if ('status' in answer) {
      refusals.push(answer.message);
      const error = { type: 'invalid_request_error', message: answer.message };
      return response.writeHead(answer.status).end(JSON.stringify({ type: 'error', error }));
    }
    if (!body.stream) return response.end(JSON.stringify(answer.whole));
    return response
      .writeHead(200, { 'content-type': 'text/event-stream' })
      .end(answer.events.map((event) => `data: ${JSON.stringify(event)}\n\n`).join(''));
  });
  return { ...receiver, refusals, paths: () => receiver.requests.map(({ url }) => url) };
}

function callIn(said: unknown) {
  const text = typeof said === 'string' ? said : (said?.[0]?.text ?? '');
  const [, name, json = '{}'] = /^call (?:the tool )?(\w+)(?: (\{.*))?/im.exec(text) ?? [];
  return name && { id: `call_${randomUUID()}`, name, json };
}

/** A signature holds the account, and from 5.1 on all that came before its block. */
export function claude({ binds = true, isRedacted = false } = {}) {
  return provider(({ system, tools, messages, thinking }, { headers }) => {
    const hasControls = binds && headers['anthropic-beta']?.includes('thinking-binding-controls');
    if (thinking?.block_binding && !hasControls)
      return refusal('thinking.block_binding: Extra inputs are not permitted');
    const account = hash('sha256', headers['x-api-key']);
    const signatureAfter = (earlier: object[]) =>
      `${account} ${binds && hash('sha256', JSON.stringify([system, tools, earlier]))}`;
    for (const [place, { content }] of messages.entries()) {
      const signature = content[0].signature ?? content[0].data;
      if (!signature || signature === signatureAfter(messages.slice(0, place))) continue;
      if (!signature.startsWith(account)) return refusal('Invalid `signature` in `thinking` block');
      if (thinking?.block_binding.prefix_mismatch_behavior !== 'drop_block')
        return refusal('The block is bound to a different conversation');
    }

    const signature = signatureAfter(messages);
    const call = callIn(messages.at(-1).content);
    const thought = isRedacted
      ? { type: 'redacted_thinking', data: signature }
      : { type: 'thinking', thinking: '', signature };
    const said = call
      ? { type: 'tool_use', id: call.id, name: call.name, input: JSON.parse(call.json) }
      : { type: 'text', text: 'Done' };
    const delta = call
      ? { type: 'input_json_delta', partial_json: call.json }
      : { type: 'text_delta', text: 'Done' };
    const usage = { input_tokens: 10, output_tokens: 5 };
    const stop_reason = call ? 'tool_use' : 'end_turn';
    const signed = { type: 'signature_delta', signature };
    const opened = { ...said, ...(call ? { input: {} } : { text: '' }) };
    return {
      whole: { type: 'message', content: [thought, said], stop_reason, usage },
      events: [
        { type: 'message_start', message: { usage } },
        { type: 'content_block_start', index: 0, content_block: thought },
        ...(isRedacted ? [] : [{ type: 'content_block_delta', index: 0, delta: signed }]),
        { type: 'content_block_stop', index: 0 },
        { type: 'content_block_start', index: 1, content_block: opened },
        { type: 'content_block_delta', index: 1, delta },
        { type: 'content_block_stop', index: 1 },
        { type: 'message_delta', delta: { stop_reason }, usage },
        { type: 'message_stop' },
      ],
    };
  });
}

/** Chat Completions' answer, with no `usage`. */
function completion({ messages }, fields = {}): Answer {
  const call = messages.at(-1).role === 'user' && callIn(messages.at(-1).content);
  const tool_calls = call && [
    {
      index: 0,
      id: call.id,
      type: 'function',
      function: { name: call.name, arguments: call.json },
    },
  ];
  const message = {
    role: 'assistant',
    ...(call ? { tool_calls } : { content: 'Done' }),
    ...fields,
  };
  const choice = { index: 0, finish_reason: call ? 'tool_calls' : 'stop' };
  return {
    whole: { choices: [{ ...choice, message }] },
    events: [{ choices: [{ ...choice, delta: message }] }],
  };
}

/** A server with Chat Completions alone. It reports no usage. */
export function chatServer({ content = '', statusOfOtherRoutes = 404 } = {}) {
  return provider((body, { url }) =>
    url.includes('/chat/completions')
      ? completion(body, content && { content })
      : refusal('No such route', statusOfOtherRoutes),
  );
}

export function deepSeek() {
  let count = 0;
  return provider((body) => {
    const lacks = body.messages.some((one) => one.role === 'assistant' && !one.reasoning_content);
    if (body.tools && lacks) return refusal('The `reasoning_content` must be passed back');
    return completion(body, { reasoning_content: `thought ${++count}` });
  });
}

function response({ input, store, include }): Answer {
  const isKept = ({ type, encrypted_content }) =>
    type === 'item_reference' || (type === 'reasoning' && encrypted_content !== 'sealed');
  if (store === false && input.some(isKept)) return refusal('Items are not persisted', 404);

  const call = input.at(-1).role === 'user' && callIn(input.at(-1).content);
  const encrypted_content = include?.includes('reasoning.encrypted_content') ? 'sealed' : null;
  const thought = { type: 'reasoning', id: `rs_${randomUUID()}`, summary: [], encrypted_content };
  const content = [{ type: 'output_text', text: 'Done', annotations: [] }];
  const said = call
    ? { type: 'function_call', call_id: call.id, name: call.name, arguments: call.json }
    : { type: 'message', role: 'assistant', content };
  const output = [thought, { ...said, id: 'item', status: 'completed' }];
  const usage = { input_tokens: 10, output_tokens: 5 };
  const whole = { id: 'resp', created_at: 1, model: 'm', output, usage };
  const delta = { type: 'response.output_text.delta', item_id: 'item', delta: 'Done' };
  return {
    whole,
    events: [
      { type: 'response.created', response: whole },
      ...output.flatMap((item, output_index) => [
        { type: 'response.output_item.added', output_index, item },
        ...(item.type === 'message' ? [delta] : []),
        { type: 'response.output_item.done', output_index, item },
      ]),
      { type: 'response.completed', response: whole },
    ],
  };
}

const OPENAI_ROUTE = /^(\/openai)?\/v1\/(chat\/completions|responses|embeddings)$/;
const DATED_AZURE_ROUTE = /^\/openai\/deployments\/[^/]+\/(chat\/completions|embeddings)\?api-v/;

/** OpenAI or Azure, with a model that takes tools in Chat Completions only with its reasoning off. */
export function openAi() {
  return provider((body, { url, headers }) => {
    if (!OPENAI_ROUTE.test(url) && !DATED_AZURE_ROUTE.test(url)) return refusal('Not found', 404);
    if (!headers[url.startsWith('/openai') ? 'api-key' : 'authorization'])
      return refusal('No key', 401);
    if (url.includes('/embeddings')) return { whole: { data: [{ embedding: [1] }] }, events: [] };
    if (url.endsWith('/responses')) return response(body);
    if (body.tools && body.reasoning_effort !== 'none')
      return refusal('Function tools are not supported with this model in /v1/chat/completions');
    return completion(body);
  });
}

/** It takes that many texts a request, and reports no usage. */
export function embedder(maxTexts: number) {
  return provider(({ input }) => {
    if (input.length > maxTexts) return refusal(`A batch has at most ${maxTexts} texts`);
    const data = input.map((text, index) => ({ index, embedding: [1, text.length] }));
    return { whole: { data }, events: [] };
  });
}
