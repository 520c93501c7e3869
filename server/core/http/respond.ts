import { STATUS_CODES, type ServerResponse } from 'node:http';
import type { ErrorRequestHandler, Response } from 'express';
import { z } from 'zod';
import { asApiError, ERROR_CODES, notFound, type ApiError } from '../errors.ts';
import { reserveMemory } from './memory.ts';
import { requestInfoOf } from './request-info.ts';

export const JSON_TYPE = 'application/json';

export const errorBody = z
  .object({
    success: z.literal(false),
    error: z.string().describe('The phrase of the HTTP status.'),
    code: z.string().meta({ description: 'Stable, for programs.', examples: ERROR_CODES }),
    message: z.string(),
    details: z
      .array(z.object({ field: z.string(), message: z.string(), line: z.int().optional() }))
      .optional(),
    retryAfter: z.int().optional().describe('Seconds.'),
    request_id: z.string(),
  })
  .meta({ id: 'Error' });

export function describeError(error: ApiError, requestId: string): z.infer<typeof errorBody> {
  return {
    success: false,
    error: STATUS_CODES[error.status] ?? 'Error',
    code: error.code,
    message: error.message,
    details: error.details,
    retryAfter: error.retryAfter,
    request_id: requestId,
  };
}

/** Not `response.json`, which looks up settings, sniffs the type and checks freshness each time. */
function sendBytes(response: ServerResponse, status: number, bytes: Buffer, type: string): void {
  response.statusCode = status;
  response.setHeader('Content-Type', `${type}; charset=utf-8`);
  response.setHeader('Content-Length', bytes.length);
  response.end(bytes);
}

export function sendJson(response: ServerResponse, status: number, body: unknown): void {
  sendBytes(response, status, Buffer.from(JSON.stringify(body)), JSON_TYPE);
}

/** To a caller. Unless something has changed, a large one is refused when their clients are slow to read. */
export function sendAnswer(
  response: Response,
  status: number,
  text: string,
  { hasChanged, type = JSON_TYPE }: { hasChanged: boolean | undefined; type?: string },
): void {
  const bytes = Buffer.from(text);
  if (!hasChanged) reserveMemory('answers', bytes.length, response);
  sendBytes(response, status, bytes, type);
}

export const sendError: ErrorRequestHandler = (thrown, _request, response, _next) => {
  // The router throws a URIError for a path such as /%zz, which is one more malformed id.
  const error = thrown instanceof URIError ? notFound('Resource') : asApiError(thrown);
  const requestInfo = requestInfoOf(response);
  requestInfo.error = error;
  if (response.headersSent) {
    response.destroy();
    return;
  }
  if (error.retryAfter !== undefined) response.setHeader('Retry-After', error.retryAfter);
  if (error.status === 401) response.setHeader('WWW-Authenticate', 'Bearer');
  sendJson(response, error.status, describeError(error, requestInfo.requestId));
};
