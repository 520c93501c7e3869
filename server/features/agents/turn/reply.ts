import { ApiError } from '../../../core/errors.ts';
import { storableText } from '../../../core/json.ts';
import { requirePass, thatPass } from '../guardrails/check.ts';
import type { Guardrails } from '../guardrails/rules.ts';
import type { TurnEvent } from './types.ts';

const MAX_LENGTH = 200_000;

/** What the agent says in one turn, step by step. Guarded text is held back until its step has passed. */
export class Reply {
  /** Of the steps that have ended. */
  content = '';
  readonly isGuarded: boolean;
  readonly #guardrails: Guardrails;
  readonly #emit: (event: TurnEvent) => void;
  #step = '';

  constructor(guardrails: Guardrails, emit: (event: TurnEvent) => void) {
    this.#guardrails = guardrails;
    this.#emit = emit;
    this.isGuarded = Boolean(guardrails.output?.length);
  }

  hear = (kind: 'text' | 'reasoning', delta: string): void => {
    const content = delta.replaceAll('\0', '\uFFFD');
    if (!content) return;
    if (kind === 'reasoning') {
      if (!this.isGuarded) this.#emit({ name: 'thinking', data: { content } });
      return;
    }
    if (this.content.length + this.#step.length + content.length > MAX_LENGTH)
      throw new ApiError(
        'AGENT_FAILED',
        'The reply is longer than the limit of 200,000 characters',
      );
    if (!this.isGuarded) this.#send(this.#step ? content : this.#gap() + content);
    this.#step += content;
  };

  /** Ends the step, and gives its text. `alsoShown` is checked with it. It throws 422. */
  endStep(alsoShown: string): string {
    const text = storableText(this.#step);
    const added = text && this.#gap() + text;
    this.#step = '';
    requirePass(this.#guardrails, 'output', added && this.content + added);
    requirePass(this.#guardrails, 'output', alsoShown);
    if (this.isGuarded && added) this.#send(added);
    this.content += added;
    return text;
  }

  /** What may be saved of a step that was broken off. */
  fragment(): string {
    const [passed] = thatPass(this.#guardrails.output, [{ content: storableText(this.#step) }]);
    return passed?.content ?? '';
  }

  #gap(): string {
    return /\S$/.test(this.content) ? '\n\n' : '';
  }

  #send(content: string): void {
    this.#emit({ name: 'message_delta', data: { content } });
  }
}
