import { z } from 'zod';
import { forHeader, textOf } from '../../../core/expressions/index.ts';
import { isJsonObject } from '../../../core/json.ts';
import {
  type JsonObject,
  anyObject,
  parsedText,
  withDefault,
} from '../../../core/operations/fields.ts';

const METHODS = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS'];
const MAX_URL_LENGTH = 8192;
const MAX_HEADER_BYTES = 32 * 1024;
const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;
const CONNECTION_HEADER =
  /^(host|content-length|transfer-encoding|connection|keep-alive|upgrade|expect)$/i;

export const isReadMethod = (method: unknown): boolean => method === 'GET' || method === 'HEAD';

export const method = parsedText(
  (text) => METHODS.find((name) => name === text.trim().toUpperCase()),
  `must be one of: ${METHODS.join(', ')}`,
).meta({ enum: METHODS });

function readUrl(text: string): string | undefined {
  const url = text.length <= MAX_URL_LENGTH ? URL.parse(text) : null;
  return url && /^https?:$/.test(url.protocol) ? url.href : undefined;
}

export const headers = anyObject
  .refine(
    (given) => Object.keys(given).every((name) => HEADER_NAME.test(name)),
    'has a name that no header can have',
  )
  .refine(
    (given) => !Object.keys(given).some((name) => CONNECTION_HEADER.test(name)),
    'must not set Host, Content-Length or another header of the connection',
  )
  .refine(
    (given) => Buffer.byteLength(JSON.stringify(given)) <= MAX_HEADER_BYTES,
    'must be at most 32 KB',
  );

function inOneSpelling(given: JsonObject): Record<string, string> {
  return Object.fromEntries(
    Object.entries(given)
      .filter(([, value]) => value !== null)
      .map(([name, value]) => [name.toLowerCase(), forHeader(textOf(value)).trim()]),
  );
}

export const headerFields = headers.transform(inOneSpelling);

export const httpRequest = z
  .object({
    method: withDefault(method, 'GET'),
    url: parsedText(readUrl, 'must be an http or https URL of at most 8,192 characters'),
    params: anyObject.nullish().describe("Added to the URL's query."),
    headers: withDefault(headerFields, {}),
    body: z.unknown().optional().describe('Text is sent as it is, and anything else as JSON.'),
  })
  .refine(({ method, body }) => !isReadMethod(method) || isEmpty(body), {
    path: ['body'],
    error: 'cannot be sent with GET or HEAD',
  })
  .transform(({ params, url, body, ...request }) => ({
    ...request,
    url: withQuery(url, params ?? {}),
    body: isReadMethod(request.method) ? null : (body ?? null),
  }));
export type HttpRequest = z.output<typeof httpRequest>;

function isEmpty(body: unknown): boolean {
  return (body ?? '') === '' || (isJsonObject(body) && Object.keys(body).length === 0);
}

/** A list gives its name once for each item, and null leaves it out. */
export function formEncoded(fields: JsonObject): string {
  return Object.entries(fields)
    .flatMap(([name, value]) =>
      (Array.isArray(value) ? value : [value])
        .filter((item) => item !== null)
        .map((item) => `${encodeURIComponent(name)}=${encodeURIComponent(textOf(item))}`),
    )
    .join('&');
}

function withQuery(href: string, params: JsonObject): string {
  const url = new URL(href);
  url.search = [url.search.slice(1), formEncoded(params)].filter(Boolean).join('&');
  return url.href;
}
