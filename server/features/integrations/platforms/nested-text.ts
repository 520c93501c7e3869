import { isJsonObject } from '../../../core/json.ts';
import type { JsonObject } from '../../../core/operations/fields.ts';

const MAX_DEPTH = 20;

/**
 * The texts in a tree of layout elements, in order. `read` gives an element's text, or undefined to
 * have its children read, so that kinds of container that a platform adds later are read too.
 */
export function textsIn(
  node: unknown,
  read: (element: JsonObject) => string | undefined,
  depth = 0,
): string[] {
  if (depth > MAX_DEPTH || typeof node !== 'object' || node === null) return [];
  const text = isJsonObject(node) ? read(node) : undefined;
  if (text !== undefined) return [text];
  return Object.values(node).flatMap((child) => textsIn(child, read, depth + 1));
}

export const textOrNothing = (value: unknown): string | undefined =>
  typeof value === 'string' ? value : undefined;
