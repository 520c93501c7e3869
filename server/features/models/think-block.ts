// Open models such as Qwen write their reasoning into their text, and many servers pass it on so.
// The SDK's middleware for this takes the tags anywhere, and would cut a reply that only quotes them.

const [OPENING, CLOSING] = ['<think>', '</think>'];
const MAX_LEADING_BLANKS = 100;

type Hear = (kind: 'text' | 'reasoning', delta: string) => void;

/** The length of the longest end of `text` that `tag` could go on from. */
function lengthOfPartialTag(text: string, tag: string): number {
  const start = text.lastIndexOf('<');
  return start >= 0 && tag.startsWith(text.slice(start)) ? text.length - start : 0;
}

/** Passes on a `<think>` block at the start of an answer as reasoning, however the stream cuts it. */
export class ThinkBlockSplitter {
  readonly #next: Hear;
  #place: 'start' | 'block' | 'gap' | 'reply' = 'start';
  /** Text that the next delta may complete into a tag. */
  #held = '';

  constructor(next: Hear) {
    this.#next = next;
  }

  hear: Hear = (kind, delta) => {
    if (kind === 'reasoning' || this.#place === 'reply') return this.#next(kind, delta);
    const text = this.#held + delta;
    this.#held = '';
    if (this.#place === 'start') this.#hearStart(text);
    else if (this.#place === 'block') this.#hearBlock(text);
    else if (text.trim()) this.#enter('reply', text.trimStart());
  };

  /** Passes on what is held. A block that was never closed stays reasoning. */
  end(): void {
    if (this.#held) this.#next(this.#place === 'block' ? 'reasoning' : 'text', this.#held);
    this.#held = '';
  }

  #hearStart(text: string): void {
    const words = text.trimStart();
    if (text.length - words.length > MAX_LEADING_BLANKS) this.#enter('reply', text);
    else if (words.startsWith(OPENING)) this.#enter('block', words.slice(OPENING.length));
    else if (OPENING.startsWith(words)) this.#held = text;
    else this.#enter('reply', text);
  }

  #hearBlock(text: string): void {
    const closedAt = text.indexOf(CLOSING);
    const length = closedAt >= 0 ? closedAt : text.length - lengthOfPartialTag(text, CLOSING);
    this.#next('reasoning', text.slice(0, length));
    if (closedAt >= 0) this.#enter('gap', text.slice(closedAt + CLOSING.length));
    else this.#held = text.slice(length);
  }

  #enter(place: 'block' | 'gap' | 'reply', rest: string): void {
    this.#place = place;
    this.hear('text', rest);
  }
}

export function withoutThinkBlock(answer: string): string {
  let reply = '';
  const splitter = new ThinkBlockSplitter((kind, delta) => {
    if (kind === 'text') reply += delta;
  });
  splitter.hear('text', answer);
  splitter.end();
  return reply;
}
