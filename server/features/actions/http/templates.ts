import {
  type Escape,
  ExpressionError,
  type Bindings,
  forJson,
  forMarkup,
  forUrl,
  hasMarkers,
  render,
} from '../../../core/expressions/index.ts';
import { isJsonObject } from '../../../core/json.ts';
import type { JsonObject } from '../../../core/operations/fields.ts';
import type { Keyring } from '../../secrets/index.ts';

const SECRET_MARKERS = /\{\{\s*secrets\.(\w+)\s*\}\}|\$\{\s*secrets\.(\w+)\s*\}/g;
const LOOKS_LIKE_JSON = /^\s*(\{\s*"|\[\s*["{])/;

/** The part of a URL's template that says where it leads, or undefined when data has a say in that. */
export function writtenOrigin(template: string): string | undefined {
  const fixed = template.trim().replace(SECRET_MARKERS, '<$1$2>');
  const origin = /^(https?:\/\/|<\w+>)[^/\\?#]*/i.exec(fixed)?.[0];
  if (!origin || origin.endsWith('//') || hasMarkers(origin)) return undefined;
  return (origin.includes('<') ? origin : URL.parse(origin)?.origin) ?? undefined;
}

function contentTypeIn(headers: unknown): string | undefined {
  const entries = isJsonObject(headers) ? Object.entries(headers) : [];
  const value = entries.find(([name]) => name.toLowerCase() === 'content-type')?.[1];
  return typeof value === 'string' ? value.toLowerCase() : undefined;
}

function escapeFor(contentType = ''): Escape | undefined {
  if (contentType.includes('json')) return forJson;
  if (contentType.includes('x-www-form-urlencoded')) return encodeURIComponent;
  return /xml|html/.test(contentType) ? forMarkup : undefined;
}

const isOneMarker = (text: string): boolean => /^(\{\{[^{}]*\}\}|\$\{[^{}]*\})$/.test(text);

/** Fills in a request's templates, each with the escaping of its place. Headers get theirs when they are parsed. */
export function renderRequest(
  { url, body, ...others }: JsonObject,
  bindings: Bindings,
  keyring: Keyring,
): JsonObject {
  const filled = (fields: JsonObject, escape?: Escape): JsonObject =>
    render(fields, bindings, { secrets: keyring, escape }) as JsonObject;
  const request = { ...filled(others), ...filled({ url }, forUrl) };
  if (typeof body !== 'string' || isOneMarker(body)) return { ...request, ...filled({ body }) };

  let contentType = contentTypeIn(request.headers);
  if (!contentType && LOOKS_LIKE_JSON.test(body)) {
    contentType = 'application/json';
    request.headers = { ...(request.headers as JsonObject), 'content-type': contentType };
  }
  return { ...request, ...filled({ body }, escapeFor(contentType)) };
}

/** A member's inputs could otherwise send an admin's secret to the member's own server. */
export function requireWrittenOrigin(url: unknown): void {
  if (typeof url !== 'string' || !hasMarkers(url) || writtenOrigin(url)) return;
  const error = new ExpressionError(
    "a request that holds a secret goes to a computed host only in an admin's run: write the host out, or keep it in a secret",
  );
  error.path = ['url'];
  throw error;
}
