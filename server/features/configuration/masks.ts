import { isJsonObject } from '../../core/json.ts';
import type { JsonObject } from '../../core/operations/fields.ts';
import { MASK } from '../secrets/index.ts';

const HOLDS_SECRETS = ['headers', 'auth', 'remote_headers', 'config'];

/**
 * An export has `***` for each secret, which keeps the stored one. Where there is none, as in
 * another customer, it is left out, and `onMissing` is told its field.
 */
export function withoutEmptyMasks(
  fields: JsonObject,
  stored: unknown,
  onMissing: (field: string) => void,
  prefix = '',
): JsonObject {
  const kept = Object.entries(fields).flatMap(([name, value]): [string, unknown][] => {
    const before = isJsonObject(stored) ? stored[name] : undefined;
    if (prefix && value === MASK && before === undefined) {
      onMissing(prefix + name);
      return [];
    }
    if (!isJsonObject(value) || !HOLDS_SECRETS.includes(name)) return [[name, value]];
    const rest = withoutEmptyMasks(value, before, onMissing, `${prefix}${name}.`);
    const isPartial = Object.keys(rest).length < Object.keys(value).length;
    // Credentials that lack a part are none.
    return isPartial && name === 'auth' ? [] : [[name, rest]];
  });
  return Object.fromEntries(kept);
}
