import { flattenBindings, isTrue } from '../../core/expressions/index.ts';
import type { JsonObject } from '../../core/operations/fields.ts';
import { paced } from '../workflows/index.ts';

/** Throws an ExpressionError. */
export async function holds(when: string | null, inputs: JsonObject): Promise<boolean> {
  return when === null || paced(() => isTrue(when, flattenBindings({}, inputs)));
}
