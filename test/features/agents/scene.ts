import { expect } from 'vitest';
import type { Client } from '../../support/client.ts';
import { addModel, modelDoubleForFile } from '../../support/models.ts';
import { newOwner } from '../../support/people.ts';
import { eventually } from '../../support/process.ts';
import { newReceiver } from '../../support/receiver.ts';

export const USAGE = { input_tokens: 10, output_tokens: 5, total_tokens: 15 };
const usage = {
  ...USAGE,
  prompt_tokens: 10,
  completion_tokens: 5,
  promptTokenCount: 10,
  candidatesTokenCount: 5,
};

/** A line of a message that makes the obedient model call that tool. */
export const calling = (tool: string, input: object = {}) =>
  `call ${tool} ${JSON.stringify(input)}`;

/** In OpenAI's format a failed call's result is wrapped. */
const wordsOf = ({ content }): string =>
  content.startsWith('{"error":') ? JSON.parse(content).error : content;

/**
 * A model that does as the last message says. It makes the calls that `calling` wrote, and then
 * repeats their results, unless the message begins with "forever". `say <text>` gives that text.
 */
export async function obedientModel() {
  const double = await modelDoubleForFile();
  const requests = [];
  double.on({ predicate: () => true }, (request) => {
    requests.push(request);
    const place = request.messages.findLastIndex(({ role }) => role === 'user');
    const said = request.messages[place].content as string;
    const results = request.messages.slice(place + 1).filter(({ role }) => role === 'tool');
    const toolCalls = [...said.matchAll(/^call (\S+) (.*)$/gm)].map(([, name, json]) => ({
      name,
      arguments: json,
    }));
    if (toolCalls.length > 0 && (results.length === 0 || said.startsWith('forever')))
      return { toolCalls, usage };
    if (results.length > 0)
      return {
        content: `Got: ${results.map(wordsOf).join(' | ')}`,
        usage,
      };
    return { content: said.startsWith('say ') ? said.slice(4) : `You said: ${said}`, usage };
  });
  return {
    url: double.url,
    double,
    requests,
    /** What the model was last sent, in OpenAI's shape whatever the wire's. */
    last: () => requests.at(-1),
    lastTexts: (): string[] => requests.at(-1).messages.map(({ content }) => content),
    lastTools: (): string[] => requests.at(-1).tools?.map((tool) => tool.function.name) ?? [],
  };
}

export async function ownerWith(server: { url: string }, model: { url: string }, fields = {}) {
  const owner = await newOwner(server);
  await addModel(owner, model, fields);
  return owner;
}

export async function newAgent(owner: Client, fields = {}) {
  const agent = await owner.create('/agents', { name: 'Helper', ...fields });
  const path = `/agents/${agent.id}`;
  return {
    ...agent,
    path,
    /** Expects an answer. */
    say: (message: string, more = {}, caller = owner) =>
      caller.create(`${path}/message`, { message, ...more }),
    try: (message: string, more = {}, caller = owner) =>
      caller.post(`${path}/message`, { message, ...more }),
    stream: (message: string, more = {}, caller = owner) =>
      openStream(caller, `${path}/message`, { message, stream: true, ...more }),
  };
}

/** An HTTP tool, and the receiver behind it. */
export async function newTool(admin: Client, name = 'orders.lookup', fields = {}) {
  const receiver = await newReceiver(({ response }) => response.end('shipped'));
  await admin.create('/tools', { name, url: receiver.url, body: { id: '{{id}}' }, ...fields });
  return receiver;
}

/** Its `events` fill as they arrive. */
export async function openStream(caller: Client, path: string, body: object) {
  const hangUp = new AbortController();
  const response = await fetch(`${caller.url}/api/v2${path}`, {
    method: 'POST',
    headers: caller.headers,
    body: JSON.stringify(body),
    signal: hangUp.signal,
  });
  const events: { name: string; data }[] = [];
  let raw = '';
  const ended = (async () => {
    let read = 0;
    for await (const text of response.body.pipeThrough(new TextDecoderStream())) {
      const frames = (raw += text).split('\n\n').slice(read, -1);
      read += frames.length;
      for (const [, name, data] of frames.map(
        (frame) => /^event: (.*)\ndata: (.*)$/.exec(frame) ?? [],
      ))
        if (name) events.push({ name, data: JSON.parse(data) });
    }
  })().catch(() => {});
  const named = (name: string) => events.filter((one) => one.name === name).map(({ data }) => data);
  const text = () =>
    named('message_delta')
      .map(({ content }) => content)
      .join('');
  const stream = {
    response,
    events,
    named,
    text,
    raw: () => raw,
    /** Without the repeats of one name in a row. */
    order: () => events.map(({ name }) => name).filter((name, at, all) => name !== all[at - 1]),
    awaitText: (expected: string) => eventually(() => expect(text()).toBe(expected)),
    hangUp: () => hangUp.abort(),
    end: () => ended.then(() => ({ ...stream, end: undefined })),
  };
  return stream;
}

/** A model whose streams the test writes by hand, in OpenAI's format. */
export async function slowModel() {
  const receiver = await newReceiver(({ response }) =>
    response.writeHead(200, { 'content-type': 'text/event-stream' }).flushHeaders(),
  );
  const write = async (nth: number, choice: object) => {
    const { response } = (await receiver.awaitRequests(nth))[nth - 1];
    response.write(`data: ${JSON.stringify({ choices: [{ index: 0, ...choice }] })}\n\n`);
    return response;
  };
  return {
    ...receiver,
    say: (content: string, nth = 1) => write(nth, { delta: { content } }),
    finish: async (nth = 1) =>
      (await write(nth, { delta: {}, finish_reason: 'stop' })).end('data: [DONE]\n\n'),
  };
}

export const messagesOf = async (caller: Client, sessionId: string) =>
  (await caller.read(`/sessions/${sessionId}`)).messages;

export const awaitTask = (caller: Client, id: string, status: string) =>
  eventually(async () => {
    const task = await caller.read(`/tasks/${id}`);
    expect(task.status).toBe(status);
    return task;
  });
