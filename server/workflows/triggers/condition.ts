import { flattenScope, isTrue } from '../../core/expressions/index.ts';
import type { JsonObject } from '../../core/operations/fields.ts';
import { inTurn } from '../engine/turns.ts';

/** Throws an ExpressionError. */
export async function holds(when: string | null, inputs: JsonObject): Promise<boolean> {
  return when === null || inTurn(() => isTrue(when, flattenScope({}, inputs)));
}
