import { ExpressionError } from './limits.ts';

export type Part = { text: string } | { expression: string } | { secret: string };

/** In `${{price}}` the dollar sign is text. */
const OPENING = /\{\{|\$\{(?!\{)/;
const SECRET = /^secrets\.([A-Za-z_]\w*)$/;

export function hasMarkers(text: string): boolean {
  return OPENING.test(text);
}

/** Braces in the expression's own strings and maps do not close the marker. */
function endOfExpression(text: string, start: number, closing: string): number {
  let depth = 0;
  let quote = '';
  for (let at = start; at < text.length; at += 1) {
    const character = text[at];
    if (quote) {
      if (character === '\\') at += 1;
      else if (character === quote) quote = '';
    } else if (character === '"' || character === "'") quote = character;
    else if (depth === 0 && text.startsWith(closing, at)) return at;
    else if (character === '{') depth += 1;
    else if (character === '}') depth -= 1;
  }
  throw new ExpressionError(`the marker before character ${start + 1} has no closing ${closing}`);
}

export function* partsOf(text: string): Generator<Part> {
  const openings = new RegExp(OPENING, 'g');
  let done = 0;
  for (let opening = openings.exec(text); opening; opening = openings.exec(text)) {
    if (opening.index > done) yield { text: text.slice(done, opening.index) };
    const closing = opening[0] === '{{' ? '}}' : '}';
    const end = endOfExpression(text, openings.lastIndex, closing);
    const expression = text.slice(openings.lastIndex, end).trim();
    const secret = SECRET.exec(expression)?.[1];
    yield secret ? { secret } : { expression };
    done = openings.lastIndex = end + closing.length;
  }
  if (done < text.length) yield { text: text.slice(done) };
}
