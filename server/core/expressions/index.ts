import { isJsonObject } from '../json.ts';
import { ExpressionError, sharingLimits } from './limits.ts';
import { hasMarkers } from './markers.ts';
import { compile, naming, run } from './programs.ts';
import type { Scope } from './runtime.ts';
import { checkTemplates, mapStrings, renderText, secretsNamedIn } from './templates.ts';
import { ABSENT, jsonOf } from './values.ts';

export { forHeader, forJson, forMarkup, forUrl } from './escapes.ts';
export { ExpressionError, sharingLimits } from './limits.ts';
export { hasMarkers } from './markers.ts';
export type { Scope } from './runtime.ts';
export type { Escape } from './templates.ts';
export { checkTemplates, mapStrings, render, secretsNamedIn, textOf } from './templates.ts';

/** The variables, then the fields of an output that is an object, then `output` itself. */
export function flattenScope(variables: Record<string, unknown>, lastOutput: unknown): Scope {
  return {
    ...variables,
    ...(isJsonObject(lastOutput) ? lastOutput : {}),
    output: lastOutput ?? null,
  };
}

function evaluateOr(text: string, scope: Scope, absent: unknown): unknown {
  return sharingLimits(() => {
    if (hasMarkers(text)) return renderText(text, scope);
    return naming(text, () => {
      const value = run(text, { scope, isTemplate: false });
      return value === ABSENT ? absent : jsonOf(value);
    });
  });
}

/** For where an expression is expected. There, a string with markers is a template. */
export function evaluate(text: string, scope: Scope): unknown {
  return evaluateOr(text, scope, null);
}

/** Evaluates every string in the fields, under one set of limits. An error has its `path`. */
export function evaluateFields(
  fields: Record<string, unknown>,
  scope: Scope,
): Record<string, unknown> {
  return sharingLimits(() => mapStrings(fields, (text) => evaluate(text, scope))) as Record<
    string,
    unknown
  >;
}

export function isTrue(text: string, scope: Scope): boolean {
  const value = evaluateOr(text, scope, false);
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
