import type { IncomingHttpHeaders } from 'node:http';
import type { Request, Response } from 'express';
import type { Caller } from '../credentials/caller.ts';
import type { ApiError } from '../errors.ts';

/** One request as credentials, limits and the log know it, whatever carries it. */
export interface RequestInfo {
  readonly requestId: string;
  /** The client's, as told by trusted proxies only. */
  readonly address: string;
  readonly headers: IncomingHttpHeaders;
  /** `?api_key=`. */
  readonly queryKey: unknown;
  /** The request, when its query may hold a signature. */
  readonly signed?: { method: string; url: string };
  setHeader: (name: string, value: string) => void;
  removeHeader: (name: string) => void;
  /** These two are filled in along the way, for the log. */
  caller?: Caller;
  error?: ApiError;
}

/** Some proxies write the client's port into X-Forwarded-For. */
export function withoutPort(address: string): string {
  return address.replace(/^\[(.*)\](?::\d+)?$|^([\d.]+):\d+$/, '$1$2');
}

export function attachRequestInfo(
  request: Request,
  response: Response,
  requestId: string,
): RequestInfo {
  const requestInfo: RequestInfo = {
    requestId,
    address: withoutPort(request.ip ?? ''),
    headers: request.headers,
    queryKey: request.url.includes('api_key') ? request.query.api_key : undefined,
    signed: request.url.includes('signature=')
      ? { method: request.method, url: request.url }
      : undefined,
    setHeader: (name, value) => response.setHeader(name, value),
    removeHeader: (name) => response.removeHeader(name),
  };
  response.locals.requestInfo = requestInfo;
  return requestInfo;
}

export function requestInfoOf(response: Response): RequestInfo {
  return response.locals.requestInfo as RequestInfo;
}
