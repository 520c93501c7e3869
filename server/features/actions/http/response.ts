import { isUtf8 } from 'node:buffer';
import { ApiError } from '../../../core/errors.ts';
import { parseForeignJson } from '../../../core/json.ts';
import type { OutboundResponse } from '../../../core/outbound/client.ts';

export interface HttpResult {
  status: number;
  headers: Record<string, string>;
  body: unknown;
  body_encoding?: 'base64';
}

const ESCAPES = /\\ud[89ab][\da-f]{2}\\ud[c-f][\da-f]{2}|(\\u0000|\\ud[89a-f][\da-f]{2})|\\./gi;

function decoderFor(bytes: Buffer, contentType: string): TextDecoder | undefined {
  const byMark = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)];
  const named = byMark ?? /charset="?([\w-]+)/i.exec(contentType)?.[1];
  try {
    if (named) return new TextDecoder(named);
  } catch {
    // An unknown charset counts as none.
  }
  if (isUtf8(bytes)) return new TextDecoder();
  return /^text\/|json|xml/i.test(contentType) ? new TextDecoder('windows-1252') : undefined;
}

type TextDecoder = InstanceType<typeof globalThis.TextDecoder>;

export function textOfBody({ body, headers }: OutboundResponse): string | undefined {
  return decoderFor(body, headers['content-type'] ?? '')?.decode(body);
}

export function parsedIfJson(text: string, contentType = ''): unknown {
  if (!/json/i.test(contentType) && !/^\s*[[{]/.test(text)) return text;
  try {
    // What Postgres cannot store becomes U+FFFD.
    return parseForeignJson(
      text.replace(ESCAPES, (escape, unstorable) => (unstorable ? '\\ufffd' : escape)),
    );
  } catch (error) {
    if (error instanceof ApiError) return text;
    throw error;
  }
}

/** JSON is parsed, other text stays text, and the rest is base64. */
export function resultOf(response: OutboundResponse): HttpResult {
  const { status, headers, body } = response;
  const text = textOfBody(response);
  if (text === undefined)
    return { status, headers, body: body.toString('base64'), body_encoding: 'base64' };
  return { status, headers, body: parsedIfJson(text, headers['content-type'] ?? '') };
}
