const ID = /^(?:[a-z]+_)*([0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12})$/i;

/** The bare lower-case UUID of an id that may have a prefix (`conv_…`) or capitals. */
export function parseId(text: unknown): string | undefined {
  return typeof text === 'string' ? ID.exec(text.trim())?.[1]?.toLowerCase() : undefined;
}
