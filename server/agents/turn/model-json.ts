import { parseForeignJson, storableText } from '../../core/json.ts';

/** JSON that a model wrote, as it can be stored. It throws a 400 when it is none. */
export function parseModelJson(text: string): unknown {
  const withoutNul = text.replace(/\\(?:u0000|.)/gs, (escape) =>
    escape === '\\u0000' ? '\\ufffd' : escape,
  );
  return parseForeignJson(storableText(withoutNul));
}

/** For jsonb, which takes neither U+0000 nor half of a surrogate pair. Only halves are written as escapes. */
export function storableJson(value: unknown): string {
  return JSON.stringify(value).replace(/\\(?:u(0000|d[89a-f]..)|.)/gs, (escape, unfit?: string) =>
    unfit ? '\\ufffd' : escape,
  );
}
