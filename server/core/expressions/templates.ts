import { isJsonObject } from '../json.ts';
import { ExpressionError, meter, sharingLimits } from './limits.ts';
import { type Part, hasMarkers, partsOf } from './markers.ts';
import { compile, naming, run } from './programs.ts';
import type { Bindings } from './runtime.ts';
import { jsonOf } from './values.ts';

/** Makes substituted text fit for where it lands. `before` is what has been rendered so far. */
export type Escape = (
  text: string,
  place: { before: string; value: unknown; isSecret: boolean },
) => string;

export interface RenderOptions {
  /** Without them, a template that names a secret fails. */
  secrets?: { get: (name: string) => string | undefined };
  /** With it, every template gives text, also one that is a single marker. */
  escape?: Escape;
}

function inField<Result>(key: string | number, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    if (error instanceof ExpressionError) error.path.unshift(key);
    throw error;
  }
}

/** A copy of a JSON value with its strings changed. An error learns its field on the way out. */
export function mapStrings(value: unknown, change: (text: string) => unknown): unknown {
  if (typeof value === 'string') return change(value);
  if (Array.isArray(value)) {
    return value.map((item, index) => inField(index, () => mapStrings(item, change)));
  }
  if (!isJsonObject(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, item]) => [key, inField(key, () => mapStrings(item, change))]),
  );
}

function valueOf(
  part: Exclude<Part, { text: string }>,
  bindings: Bindings,
  { secrets }: RenderOptions,
): unknown {
  if ('expression' in part) {
    return naming(part.expression, () =>
      jsonOf(run(part.expression, { bindings, isTemplate: true })),
    );
  }
  if (!secrets) throw new ExpressionError('secrets work only in the settings of an action');
  const value = secrets.get(part.secret);
  if (value === undefined) throw new ExpressionError(`there is no secret named ${part.secret}`);
  meter().emit(value.length);
  return value;
}

export function textOf(value: unknown): string {
  if (value === null || value === undefined) return '';
  return typeof value === 'string' ? value : JSON.stringify(value);
}

export function renderText(
  template: string,
  bindings: Bindings,
  options: RenderOptions = {},
): unknown {
  if (!hasMarkers(template)) return template;
  const parts = [...partsOf(template)];
  let rendered = '';
  for (const part of parts) {
    if ('text' in part) {
      rendered += part.text;
      continue;
    }
    const value = valueOf(part, bindings, options);
    if (options.escape) {
      meter().spend(rendered.length / 64);
      rendered += options.escape(textOf(value), {
        before: rendered,
        value,
        isSecret: 'secret' in part,
      });
    } else if (parts.length === 1) return value;
    else rendered += textOf(value);
    meter().requireSize(rendered.length);
  }
  return rendered;
}

/** Fills in the markers of every string in a JSON value. What they give is never evaluated again. */
export function render(value: unknown, bindings: Bindings, options?: RenderOptions): unknown {
  return sharingLimits(() => mapStrings(value, (text) => renderText(text, bindings, options)));
}

/** `{{secrets.NAME}}` passes: where it may not stand, ask `secretsNamedIn`. */
export function checkTemplates(value: unknown): void {
  sharingLimits(() =>
    mapStrings(value, (text) => {
      for (const part of partsOf(text)) {
        if ('expression' in part) naming(part.expression, () => compile(part.expression));
      }
    }),
  );
}

/** A string with an unclosed marker is never rendered, so what follows that marker names nothing. */
export function secretsNamedIn(value: unknown): string[] {
  const names = new Set<string>();
  mapStrings(value, (text) => {
    if (!text.includes('secrets.')) return;
    try {
      for (const part of partsOf(text)) if ('secret' in part) names.add(part.secret);
    } catch (error) {
      if (!(error instanceof ExpressionError)) throw error;
    }
  });
  return [...names];
}
