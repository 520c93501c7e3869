import { randomUUID } from 'node:crypto';
import type { Channel } from '../../core/operations/define.ts';
import type { Answer, Presenter } from './talk.ts';
import type { TurnEvent } from './turn/types.ts';

interface Run {
  threadId: string;
  runId: string;
  /** The call that this run confirms or rejects. The client knows it from the run before. */
  answered?: { callId: string; rejection?: string };
}

const CONFIRMATION_SCHEMA = {
  type: 'object',
  properties: { approved: { type: 'boolean' }, reason: { type: 'string' } },
  required: ['approved'],
};

/** A turn as AG-UI's events, in which each message is opened and closed. */
export class AgUiEvents implements Presenter {
  readonly #channel: Channel;
  readonly #run: Run;
  #open: { kind: 'TEXT' | 'REASONING'; messageId: string } | undefined;
  /** The assistant's message of this step. Its calls hang on it. */
  #messageId: string | undefined;

  constructor(channel: Channel, run: Run) {
    this.#channel = channel;
    this.#run = run;
  }

  begin = (): void => {
    const { threadId, runId, answered } = this.#run;
    this.#send('RUN_STARTED', { threadId, runId });
    if (answered?.rejection) this.#result(answered.callId, answered.rejection);
  };

  show = ({ name, data }: TurnEvent): void => {
    if (name === 'message_delta') return this.#say('TEXT', data.content);
    if (name === 'thinking') return this.#say('REASONING', data.content);
    this.#close();
    if (name === 'structured_output') this.#send('CUSTOM', { name, value: data });
    if (name === 'tool_call' && data.call_id !== this.#run.answered?.callId) this.#call(data);
    if (name === 'tool_result') this.#result(data.call_id, data.output ?? data.status);
  };

  end = ({ confirmation, content: _said, structured_outputs: _shown, ...result }: Answer): void => {
    const { threadId, runId } = this.#run;
    this.#close();
    if (!confirmation) return this.#send('RUN_FINISHED', { threadId, runId, result });
    this.#call(confirmation);
    const interrupt = {
      id: confirmation.call_id,
      reason: 'tool_call',
      toolCallId: confirmation.call_id,
      message: `Confirm the use of ${confirmation.tool}`,
      responseSchema: CONFIRMATION_SCHEMA,
    };
    const outcome = { type: 'interrupt', interrupts: [interrupt] };
    this.#send('RUN_FINISHED', { threadId, runId, outcome });
  };

  #say(kind: 'TEXT' | 'REASONING', text: string): void {
    const isFirst = this.#open?.kind !== kind;
    if (!this.#open || isFirst) {
      this.#close();
      const messageId = randomUUID();
      this.#open = { kind, messageId };
      if (kind === 'TEXT') this.#messageId = messageId;
      else this.#send('REASONING_START', { messageId });
      const role = kind === 'TEXT' ? 'assistant' : 'reasoning';
      this.#send(`${kind}_MESSAGE_START`, { messageId, role });
    }
    // Each step is a message of its own here, and needs no gap before it.
    const delta = isFirst ? text.replace(/^\n\n(?=.)/s, '') : text;
    this.#send(`${kind}_MESSAGE_CONTENT`, { messageId: this.#open.messageId, delta });
  }

  #close(): void {
    if (!this.#open) return;
    const { kind, messageId } = this.#open;
    this.#send(`${kind}_MESSAGE_END`, { messageId });
    if (kind === 'REASONING') this.#send('REASONING_END', { messageId });
    this.#open = undefined;
  }

  #call(call: { call_id: string; tool: string; input?: object }): void {
    const { call_id: toolCallId, tool: toolCallName, input = {} } = call;
    const parentMessageId = this.#messageId ?? randomUUID();
    this.#messageId = undefined;
    this.#send('TOOL_CALL_START', { toolCallId, toolCallName, parentMessageId });
    this.#send('TOOL_CALL_ARGS', { toolCallId, delta: JSON.stringify(input) });
    this.#send('TOOL_CALL_END', { toolCallId });
  }

  #result(toolCallId: string, content: string): void {
    this.#send('TOOL_CALL_RESULT', { messageId: randomUUID(), toolCallId, content, role: 'tool' });
  }

  #send(type: string, fields: object): void {
    this.#channel.send({ data: { type, ...fields } });
  }
}
