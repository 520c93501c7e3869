import { isJsonObject } from '../json.ts';
import { ExpressionError, sharingLimits } from './limits.ts';
import { hasMarkers } from './markers.ts';
import { compile, naming, run } from './programs.ts';
import type { Bindings } from './runtime.ts';
import { checkTemplates, mapStrings, renderText, secretsNamedIn } from './templates.ts';
import { ABSENT, jsonOf } from './values.ts';

export { forHeader, forJson, forMarkup, forUrl } from './escapes.ts';
export { ExpressionError, sharingLimits } from './limits.ts';
export { hasMarkers } from './markers.ts';
export type { Bindings } from './runtime.ts';
export type { Escape } from './templates.ts';
export { checkTemplates, mapStrings, render, secretsNamedIn, textOf } from './templates.ts';

/** The variables, then the fields of an output that is an object, then `output` itself. */
export function flattenBindings(variables: Record<string, unknown>, lastOutput: unknown): Bindings {
  return {
    ...variables,
    ...(isJsonObject(lastOutput) ? lastOutput : {}),
    output: lastOutput ?? null,
  };
}

function evaluateOr(text: string, bindings: Bindings, absent: unknown): unknown {
  return sharingLimits(() => {
    if (hasMarkers(text)) return renderText(text, bindings);
    return naming(text, () => {
      const value = run(text, { bindings, isTemplate: false });
      return value === ABSENT ? absent : jsonOf(value);
    });
  });
}

/** For where an expression is expected. There, a string with markers is a template. */
export function evaluate(text: string, bindings: Bindings): unknown {
  return evaluateOr(text, bindings, null);
}

/** Evaluates every string in the fields, under one set of limits. An error has its `path`. */
export function evaluateFields(
  fields: Record<string, unknown>,
  bindings: Bindings,
): Record<string, unknown> {
  return sharingLimits(() => mapStrings(fields, (text) => evaluate(text, bindings))) as Record<
    string,
    unknown
  >;
}

export function isTrue(text: string, bindings: Bindings): boolean {
  const value = evaluateOr(text, bindings, false);
  if (typeof value === 'boolean') return value;
  return naming(text, () => {
    throw new ExpressionError(
      `expected true or false, but got ${JSON.stringify(value).slice(0, 50)}`,
    );
  });
}

export function checkExpression(text: string): void {
  if (!hasMarkers(text)) {
    sharingLimits(() => naming(text, () => compile(text)));
    return;
  }
  checkTemplates(text);
  if (secretsNamedIn(text).length > 0) {
    throw new ExpressionError('secrets work only in the settings of an action');
  }
}
