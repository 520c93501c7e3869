// A node's settings for an action whose arguments have a customer's JSON Schema.
import { render } from '../../core/expressions/index.ts';
import type { JsonSchema } from '../../core/json-schema.ts';
import { isJsonObject } from '../../core/json.ts';
import type { JsonObject } from '../../core/operations/fields.ts';
import type { Action } from './action.ts';

/** Empty when the schema does not say them all. */
function typesOf(rules: unknown): unknown[] {
  if (!isJsonObject(rules)) return [];
  const choices: unknown[] = Array.isArray(rules.anyOf) ? rules.anyOf : [rules];
  const types = choices.flatMap((choice) => (isJsonObject(choice) ? choice.type : undefined));
  return types.includes(undefined) ? [] : types.filter((type) => type !== 'null');
}

/** A marker that stands alone keeps its value's type, and gives empty text for a missing name. */
export function renderingToFit(schema: () => JsonSchema): Action['render'] {
  return (settings, { bindings, keyring }) => {
    const { properties } = schema();
    const rendered = render(settings, bindings, { secrets: keyring }) as JsonObject;
    return Object.fromEntries(
      Object.entries(rendered).flatMap(([field, value]) => {
        const types = typesOf(isJsonObject(properties) && properties[field]);
        if (types.length === 0) return [[field, value]];
        if (value === '' && !types.includes('string')) return [];
        const isScalar = typeof value === 'number' || typeof value === 'boolean';
        const needsText = isScalar && types.every((type) => type === 'string');
        return [[field, needsText ? String(value) : value]];
      }),
    );
  };
}
