// Results carry binary data as base64: an HTTP answer in `body`, an MCP tool's in `attachments`.
import { z } from 'zod';

const mimeType = z.string().nullish();
const httpResult = z.object({
  body: z.string(),
  body_encoding: z.literal('base64'),
  headers: z.object({ 'content-type': mimeType }),
});
const mcpResult = z.object({ attachments: z.array(z.unknown()) });
const media = z.object({ data: z.string(), mimeType });
const blob = z.object({ resource: z.object({ blob: z.string(), mimeType }) });

type Payload = [base64: string, mimeType: string | null | undefined];

function payloadsOf(result: unknown): Payload[] {
  const http = httpResult.safeParse(result).data;
  if (http) return [[http.body, http.headers['content-type']]];
  return (mcpResult.safeParse(result).data?.attachments ?? []).flatMap((block): Payload[] => {
    const shown = media.safeParse(block).data;
    if (shown) return [[shown.data, shown.mimeType]];
    const resource = blob.safeParse(block).data?.resource;
    return resource ? [[resource.blob, resource.mimeType]] : [];
  });
}

/** A result as JSON, with a note in place of each piece of binary data, wherever that is repeated. */
export function jsonWithoutBinary(result: unknown): string {
  const types = new Map(payloadsOf(result).filter(([base64]) => base64));
  return JSON.stringify(result, (_key, value: unknown) => {
    if (typeof value !== 'string' || !types.has(value)) return value;
    const bytes = Buffer.byteLength(value, 'base64').toLocaleString('en');
    return `[${types.get(value) ?? 'binary data'}, ${bytes} bytes, left out]`;
  });
}
