import { type JsonSchema, applySchema } from '../../../core/json-schema.ts';
import { parseForeignJson, storableText } from '../../../core/json.ts';

/** JSON that a model wrote, as it can be stored. It throws a 400 when it is none. */
export function parseModelJson(text: string): unknown {
  const withoutNul = text.replace(/\\(?:u0000|.)/gs, (escape) =>
    escape === '\\u0000' ? '\\ufffd' : escape,
  );
  return parseForeignJson(storableText(withoutNul));
}

/** The value, or what is wrong with the text. Models like to fence their JSON. */
export function readOutput(
  text: string,
  schema: JsonSchema,
): { value: unknown } | { problem: string } {
  const fenced = text.slice(text.indexOf('\n', text.indexOf('```')), text.lastIndexOf('```'));
  for (const json of text.includes('```') ? [text, fenced] : [text]) {
    let value: unknown;
    try {
      value = parseModelJson(json);
    } catch {
      continue;
    }
    try {
      return { value: applySchema(schema, value, 'output') };
    } catch (error) {
      return { problem: (error as Error).message };
    }
  }
  return { problem: 'it is not JSON' };
}

/** For jsonb, which takes neither U+0000 nor half of a surrogate pair. Only halves are written as escapes. */
export function storableJson(value: unknown): string {
  return JSON.stringify(value).replace(/\\(?:u(0000|d[89a-f]..)|.)/gs, (escape, unfit?: string) =>
    unfit ? '\\ufffd' : escape,
  );
}
