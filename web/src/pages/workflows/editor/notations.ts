// How a value of a definition is written in a field.
import { jsonText, parseJson } from '../../../ui/values.ts';

export interface Notation {
  write: (value: unknown) => string;
  /** It throws for text that is not one. */
  read: (text: string) => unknown;
}

export const TEXT: Notation = {
  write: (value) =>
    typeof value === 'string' ? value : (JSON.stringify(value ?? undefined) ?? ''),
  read: (text) => text || undefined,
};

export const JSON_TEXT: Notation = {
  write: jsonText,
  read: (text) => (text.trim() ? parseJson(text) : undefined),
};

function readLoosely(text: string): unknown {
  try {
    return parseJson(text);
  } catch {
    return text || undefined;
  }
}

/** JSON where it parses, such as a number, and else text, such as a template. */
export const LOOSE: Notation = {
  write: (value) =>
    typeof value === 'string' && readLoosely(value) !== value
      ? JSON.stringify(value)
      : TEXT.write(value),
  read: readLoosely,
};
