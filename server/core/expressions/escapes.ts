import { ExpressionError } from './limits.ts';
import type { Escape } from './templates.ts';

const BEFORE_HOST = /^\s*[a-z]+:\/\/$/i;
const HOST_AND_PORT = /^[\w.-]+:\d+$/;
const LAST_SEGMENT = /\/((?:\.|%2e){0,2})$/i;

/** A marker at the very start gives the URL, or its beginning. Any other gives one piece of it. */
export const forUrl: Escape = (text, { before }) => {
  if (before === '') return text;
  if (BEFORE_HOST.test(before) && HOST_AND_PORT.test(text)) return text;
  // URL parsers resolve these however they are encoded.
  if (/^\.\.?$/.test(text) && !/[?#]/.test(before) && LAST_SEGMENT.test(before)) {
    throw new ExpressionError(`"${text}" cannot be a part of a URL's path`);
  }
  return encodeURIComponent(text);
};

/** A header is one line of ASCII. */
export const forHeader = (text: string): string =>
  text.replace(/[\r\n]+/g, ' ').replace(/[^\t -~]+/g, encodeURIComponent);

function endsInsideString(json: string): boolean {
  return (json.replace(/\\./gs, '').match(/"/g)?.length ?? 0) % 2 === 1;
}

/** For JSON that is written as text: a marker gives part of a string, or else one whole value. */
export const forJson: Escape = (text, { before, value }) =>
  endsInsideString(before) ? JSON.stringify(text).slice(1, -1) : JSON.stringify(value);

/** For HTML and XML. */
export const forMarkup = (text: string): string =>
  text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
