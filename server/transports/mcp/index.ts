import type { IRouter, Request, Response } from 'express';
import { admit } from '../../core/credentials/admit.ts';
import { ApiError, forbidden, invalid } from '../../core/errors.ts';
import { readJsonBody } from '../../core/http/json-body.ts';
import { reserveMemory } from '../../core/http/memory.ts';
import { requestInfoOf } from '../../core/http/request-info.ts';
import { isJsonObject } from '../../core/json.ts';
import type { Runtime } from '../../core/modules/registry.ts';

const MAX_BODY_MEGABYTES = 2;

/** The protocol demands it, against a page that has pointed its own name at this server. */
function requireAllowedOrigin({ config, publicUrl }: Runtime, origin: string | undefined): void {
  const allowed = [new URL(publicUrl).origin, ...config.LVNG_CORS_ORIGINS];
  if (origin !== undefined && !allowed.includes(origin) && !allowed.includes('*')) {
    throw forbidden('This origin is not in LVNG_CORS_ORIGINS');
  }
}

async function readMessage(request: Request, response: Response): Promise<unknown> {
  const message = await readJsonBody(request, response, MAX_BODY_MEGABYTES);
  if (!isJsonObject(message)) throw invalid('body', 'must be one JSON-RPC message');
  return message;
}

/** Only the protocol's own headers: the credential has been dealt with. */
function asWebRequest({ publicUrl }: Runtime, request: Request): globalThis.Request {
  const headers = Object.entries(request.headers)
    .filter(([name]) => /^(accept$|content-type$|mcp-)/.test(name))
    .map(([name, value]): [string, string] => [name, String(value)]);
  return new globalThis.Request(`${publicUrl}/mcp`, { method: 'POST', headers });
}

export function addMcpRoute(router: IRouter, services: Runtime): void {
  router.all('/mcp', async (request, response) => {
    requireAllowedOrigin(services, request.headers.origin);
    if (request.method !== 'POST') {
      response.setHeader('Allow', 'POST');
      throw new ApiError('METHOD_NOT_ALLOWED', 'This path takes POST');
    }
    const requestInfo = requestInfoOf(response);
    const answer = await admit(services, requestInfo, { limit: 'mcp' }, async (caller) => {
      // Even the list of tools is for a credential that Postgres has just confirmed.
      await services.database.begin(caller.scope, { readOnly: true }).commit();
      const message = await readMessage(request, response);
      const { serveMessage } = await import('./serve.ts');
      return serveMessage(
        { services, requestInfo, caller },
        asWebRequest(services, request),
        message,
      );
    });
    const bytes = Buffer.from(answer.text);
    if (!answer.hasChanged) reserveMemory('answers', bytes.length, response);
    const type = answer.response.headers.get('content-type');
    if (type) response.setHeader('Content-Type', type);
    response.status(answer.response.status).end(bytes);
  });
}
