// The headers and credentials that a tool or an MCP server stores, and never shows again.
import { invalid } from '../../../core/errors.ts';
import { hasMarkers, textOf } from '../../../core/expressions/index.ts';
import type { JsonObject } from '../../../core/operations/fields.ts';
import { type Keyring, MASK } from '../../secrets/index.ts';

/** These give nothing away, and a tool's arguments are inferred from them. */
const ONLY_A_MARKER = /^(Bearer )?(\{\{\s*[\w.]+\s*\}\}|\$\{\s*[\w.]+\s*\})$/;
const HARMLESS_HEADER = /^(accept.*|content-type|user-agent)$/i;

function mapValues(
  fields: JsonObject,
  change: (value: unknown, name: string) => unknown,
): JsonObject {
  return Object.fromEntries(
    Object.entries(fields).map(([name, value]) => [name, change(value, name)]),
  );
}

export function shown(fields: JsonObject, publicNames: string[] = []): JsonObject {
  const isMarker = (value: unknown): boolean =>
    typeof value === 'string' && ONLY_A_MARKER.test(value);
  return mapValues(fields, (value, name) =>
    publicNames.includes(name) || isMarker(value) ? value : MASK,
  );
}

/** What is read and sent back keeps its stored values, but they never follow it to another origin. */
export function afterChange(
  field: string,
  stored: JsonObject | null,
  sent: JsonObject | null | undefined,
  changesOrigin: boolean,
): JsonObject | null {
  const kept = <Value>(path: string, value: Value | undefined): Value => {
    if (value === undefined) throw invalid(path, `is ${MASK}, but has no stored value to keep`);
    if (changesOrigin) throw invalid(path, "must be sent again when the URL's origin changes");
    return value;
  };
  if (sent === undefined)
    return stored && Object.keys(stored).length > 0 ? kept(field, stored) : null;
  return (
    sent &&
    mapValues(sent, (value, name) =>
      value === MASK ? kept(`${field}.${name}`, stored?.[name]) : value,
    )
  );
}

/** Has the keyring mask the values that are written out, as it does those of secrets. */
export function hideLiterals(
  keyring: Keyring,
  headers: JsonObject | null,
  ...others: (string | undefined)[]
): void {
  const ofHeaders = Object.entries(headers ?? {}).flatMap(([name, value]) =>
    HARMLESS_HEADER.test(name) ? [] : textOf(value).replace(/^(Bearer|Basic) /i, ''),
  );
  for (const text of [...ofHeaders, ...others]) {
    if (text && !hasMarkers(text)) keyring.addBystander(text);
  }
}
