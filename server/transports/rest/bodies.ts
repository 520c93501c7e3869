import type { Request, Response } from 'express';
import { readBody, readJsonBody } from '../../core/http/json-body.ts';
import { isJsonObject, requireStorable } from '../../core/json.ts';
import type { Operation } from '../../core/operations/define.ts';
import { decodeText } from '../../core/text-decoding.ts';
import { readMultipart } from './multipart.ts';

/** The document as it is, or JSON that has it in `field`. */
function documentIn(text: string, field: string): unknown {
  try {
    const json: unknown = JSON.parse(text);
    if (isJsonObject(json) && field in json) return json;
  } catch {
    // It is the document.
  }
  return { [field]: text };
}

/** In whichever of its forms the operation's body was sent. */
export async function readAnyBody(
  operation: Operation,
  request: Request,
  response: Response,
): Promise<unknown> {
  const { maxFileMegabytes, maxBodyMegabytes, text } = operation;
  if (maxFileMegabytes && request.is('multipart/form-data'))
    return readMultipart(request, maxFileMegabytes);
  if (!text?.field) return readJsonBody(request, response, maxBodyMegabytes);
  const body = documentIn(
    decodeText(await readBody(request, response, maxBodyMegabytes)),
    text.field,
  );
  requireStorable(body);
  return body;
}
