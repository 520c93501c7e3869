import { randomUUID } from 'node:crypto';
import { ActionError } from '../../actions/index.ts';
import { ApiError, asApiError } from '../../../core/errors.ts';
import type { JsonSchema } from '../../../core/json-schema.ts';
import type { JsonObject } from '../../../core/operations/fields.ts';
import {
  ThinkBlockSplitter,
  type Tokens,
  addTokens,
  checkBudget,
  orEstimate,
  recordUsage,
  tokensIn,
} from '../../models/index.ts';
import { requirePass, textsOf } from '../guardrails/check.ts';
import { HANDOFF, STRUCTURED_OUTPUT } from './built-in-tools.ts';
import { readCalls } from './calls.ts';
import { fitHistory, sizeOf } from './context-window.ts';
import { CallHeld } from './hold.ts';
import { instructionsFor } from './instructions.ts';
import { Reply } from './reply.ts';
import { openScratch } from './scratch.ts';
import { type Setup, setUp } from './setup.ts';
import { Toolbox } from './toolbox.ts';
import type {
  Cue,
  Entry,
  Outcome,
  Speech,
  TurnContext,
  ToolCall,
  Transcript,
  TurnEvent,
} from './types.ts';

const MAX_MINUTES = 15;
/** Of all the agents that a turn delegates to, together. The depth alone would allow millions. */
const MAX_DELEGATED_STEPS = 100;

const OUR_TROUBLES = ['UNAUTHORIZED', 'INTERNAL_ERROR', 'SERVICE_UNAVAILABLE'];

export interface TurnOptions {
  /** With it, the model's answer is streamed. */
  emit?: (event: TurnEvent) => void;
  /** What was said before the transcript began. */
  preface?: Entry[];
  /** More for the system prompt. */
  background?: string;
  outputSchema?: JsonSchema;
}

const isOpen = ({ status }: Entry): boolean => status === 'pending' || status === 'confirmed';

/** The tool loop: the model speaks, its calls are saved and then made, until it makes none. */
class Turn {
  readonly #setup: Setup;
  readonly #turnContext: TurnContext;
  readonly #transcript: Transcript;
  readonly #options: TurnOptions;
  readonly #toolbox: Toolbox;
  readonly #reply: Reply;
  readonly #entries: Entry[];
  readonly #unsaved = new Set<Entry>();
  readonly #blocks: JsonObject[] = [];
  #hasSpent = false;

  constructor(
    setup: Setup,
    turnContext: TurnContext,
    transcript: Transcript,
    options: TurnOptions,
  ) {
    this.#setup = setup;
    this.#turnContext = turnContext;
    this.#transcript = transcript;
    this.#options = options;
    this.#entries = [...transcript.entries];
    this.#reply = new Reply(setup.agent.guardrails, (event) => options.emit?.(event));
    this.#toolbox = new Toolbox(setup, turnContext, transcript, {
      show: (block) => {
        this.#blocks.push(block);
        options.emit?.({ name: 'structured_output', data: block });
      },
      delegate: (agentId, message, fenceKey) => this.#delegate(agentId, message, fenceKey),
    });
  }

  async take(): Promise<Outcome> {
    const { usage } = this.#turnContext.tally;
    let outcome: Outcome;
    try {
      outcome = await this.#converse();
    } catch (error) {
      if (error instanceof CallHeld) throw error;
      this.#keepWhatIsLeft();
      // If this fails too, the next turn finds the lease run out, and tidies up.
      await this.#transcript.end([...this.#unsaved], asApiError(error), usage).catch(() => {});
      throw error;
    }
    await this.#transcript.end([...this.#unsaved], outcome, usage);
    return outcome;
  }

  /** Since the user's message, also before a confirmation or a restart. */
  get #ownEntries(): Entry[] {
    return this.#entries.slice(this.#entries.findLastIndex(({ role }) => role === 'user') + 1);
  }

  async #converse(): Promise<Outcome> {
    for (;;) {
      const waiting = await this.#makeOpenCalls();
      if (waiting) return this.#outcome(null, waiting);
      const steps = this.#ownEntries.filter(({ role }) => role === 'assistant');
      if (steps.length >= this.#setup.agent.max_steps) return this.#outcome('max_steps');

      const speech = await this.#speak();
      const { calls, results } = readCalls(speech, this.#toolbox, this.#entries);
      const shown = calls.filter(({ tool }) => tool === STRUCTURED_OUTPUT);
      const content = this.#reply.endStep(shown.map(({ input }) => textsOf(input)).join('\n'));
      this.#add({
        id: randomUUID(),
        role: 'assistant',
        content,
        provider_data: speech.providerData,
        ...(calls.length > 0 && { tool_calls: calls }),
      });
      if (calls.length === 0) return this.#outcome(speech.wasCutOff ? 'length' : 'stop');
      for (const result of results) this.#add(result);
      await this.#save();
    }
  }

  /** In order, up to the first that waits for the user, which it returns. */
  async #makeOpenCalls(): Promise<ToolCall | undefined> {
    const { emit } = this.#options;
    const { isGuarded } = this.#reply;
    const calls = this.#ownEntries.flatMap(({ tool_calls }) => tool_calls ?? []);
    for (const result of this.#ownEntries.filter(isOpen)) {
      this.#turnContext.signal.throwIfAborted();
      const call = calls.findLast(({ call_id }) => call_id === result.call_id) as ToolCall;
      const { input, ...named } = call;
      const mustAsk = result.status === 'pending' && this.#toolbox.needsConfirmation(call.tool);
      if (mustAsk && this.#transcript.session) {
        this.#change(result, { status: 'needs_confirmation' });
        return call;
      }
      emit?.({ name: 'tool_call', data: isGuarded ? named : { ...named, input } });
      this.#change(
        result,
        mustAsk
          ? { status: 'rejected', content: 'This needs a confirmation, and nobody is here to ask.' }
          : await this.#toolbox.call(call, result),
      );
      await this.#save();
      const data = { ...named, status: result.status ?? '' };
      emit?.({ name: 'tool_result', data: isGuarded ? data : { ...data, output: result.content } });
    }
    return undefined;
  }

  async #speak(): Promise<Speech> {
    const { signal, depth, tally } = this.#turnContext;
    const { model, contextSize } = this.#setup;
    const { emit, preface = [], outputSchema } = this.#options;
    signal.throwIfAborted();
    if (depth > 0 && ++tally.delegatedSteps > MAX_DELEGATED_STEPS)
      throw new ApiError('AGENT_FAILED', `A turn delegates at most ${MAX_DELEGATED_STEPS} steps`);
    if (model && this.#hasSpent && model.tokensLeft < Infinity)
      await checkBudget(this.#turnContext, model);

    const tools = this.#toolbox.offers;
    const system = instructionsFor(this.#setup, this.#options);
    const fixed = tokensIn(
      system + JSON.stringify(tools.map(({ description, schema }) => [description, schema])),
    );
    // A message that got no answer is left out: it may be what the provider refused.
    const history = [...preface, ...this.#entries].filter(
      ({ role, status }) => role !== 'user' || status !== 'failed',
    );
    const entries = fitHistory(history, Math.max(contextSize - fixed, contextSize / 4));
    const threadId = this.#transcript.session?.id ?? randomUUID();
    const cue = { system, entries, tools, threadId, outputSchema, signal };
    return this.#listen({ ...cue, isStreamed: Boolean(emit) }, fixed + sizeOf(entries));
  }

  /** Hears one answer and counts its tokens. `inputTokens` is the estimate for its request. */
  async #listen(cue: Omit<Cue, 'hear'>, inputTokens: number): Promise<Speech> {
    const splitter = new ThinkBlockSplitter(this.#reply.hear);
    let heard = '';
    const hear: Cue['hear'] = (kind, delta) => {
      heard += delta;
      splitter.hear(kind, delta);
    };
    const speech = await this.#setup.speak({ ...cue, hear }).catch(async (error: unknown) => {
      // Providers report tokens last, so hanging up would otherwise get round the budget.
      if (heard) await this.#count({ inputTokens, outputTokens: tokensIn(heard) }).catch(() => {});
      throw error;
    });
    const outputTokens = tokensIn(
      heard + speech.calls.map(({ name, json }) => name + json).join(''),
    );
    await this.#count(orEstimate(speech.tokens, { inputTokens, outputTokens }));
    splitter.end();
    return speech;
  }

  async #count(tokens: Tokens): Promise<void> {
    const { agent, model, endUser } = this.#setup;
    if (!model) return;
    const { inScope, step, tally } = this.#turnContext;
    addTokens(tally.usage, tokens);
    this.#hasSpent = true;
    const spender = { agentId: agent.id, workflowId: step?.workflowId, endUserId: endUser?.id };
    await inScope((db) => recordUsage(db, model, tokens, spender));
  }

  async #delegate(agent: string, message: string, fenceKey: string): Promise<string> {
    const { services, inScope, header, depth, signal } = this.#turnContext;
    const { endUser, mayRemember } = this.#setup;
    try {
      const setup = await inScope((db) =>
        setUp(db, services, { agent, header, endUserId: endUser?.id, mayRemember }),
      );
      requirePass(setup.agent.guardrails, 'input', message);
      const turnContext = { ...this.#turnContext, depth: depth + 1 };
      const transcript = await openScratch(turnContext, setup, message, fenceKey);
      const { conclusion, finishReason } = await runTurn(setup, turnContext, transcript);
      return conclusion || (finishReason === 'max_steps' ? 'It ran out of steps.' : '');
    } catch (error) {
      signal.throwIfAborted();
      const isTheirs = error instanceof ApiError && !OUR_TROUBLES.includes(error.code);
      throw isTheirs ? new ActionError(error.message) : error;
    }
  }

  #outcome(finishReason: Outcome['finishReason'], confirmation: ToolCall | null = null): Outcome {
    const own = this.#ownEntries;
    const isEscalated = own.some(({ tool, status }) => tool === HANDOFF && status === 'succeeded');
    return {
      status: confirmation ? 'needs_input' : isEscalated ? 'escalated' : 'completed',
      content: this.#reply.content,
      conclusion: own.findLast(({ role }) => role === 'assistant')?.content ?? '',
      finishReason,
      confirmation,
      structuredOutputs: this.#blocks,
    };
  }

  #keepWhatIsLeft(): void {
    const content = this.#reply.fragment();
    const last = this.#entries.at(-1);
    if (content) this.#add({ id: randomUUID(), role: 'assistant', content, status: 'interrupted' });
    else if (last?.role === 'user' && !this.#turnContext.signal.aborted)
      this.#change(last, { status: 'failed' });
  }

  #add(entry: Entry): void {
    this.#entries.push(entry);
    this.#unsaved.add(entry);
  }

  #change(entry: Entry, changes: Partial<Entry>): void {
    this.#unsaved.add(Object.assign(entry, changes));
  }

  async #save(): Promise<void> {
    await this.#transcript.save([...this.#unsaved]);
    this.#unsaved.clear();
  }
}

export const newTally = (): TurnContext['tally'] => ({
  usage: { input_tokens: 0, output_tokens: 0, total_tokens: 0 },
  delegatedSteps: 0,
});

/** Takes the turn that the transcript waits for, and unless a hold pauses it, ends the transcript. */
export async function runTurn(
  setup: Setup,
  turnContext: TurnContext,
  transcript: Transcript,
  options: TurnOptions = {},
): Promise<Outcome> {
  const clock = new AbortController();
  const timer = setTimeout(
    () => clock.abort(new ApiError('AGENT_FAILED', `A turn lasts at most ${MAX_MINUTES} minutes`)),
    MAX_MINUTES * 60_000,
  );
  const signal = AbortSignal.any([turnContext.signal, transcript.lost, clock.signal]);
  try {
    return await new Turn(setup, { ...turnContext, signal }, transcript, options).take();
  } finally {
    clearTimeout(timer);
  }
}
