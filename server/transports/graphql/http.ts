import type { Request, RequestHandler, Response } from 'express';
import { z } from 'zod';
import { admit } from '../../core/credentials/admit.ts';
import { ApiError, invalid } from '../../core/errors.ts';
import { readJsonBody } from '../../core/http/json-body.ts';
import { JSON_TYPE, sendAnswer } from '../../core/http/respond.ts';
import { requestInfoOf } from '../../core/http/request-info.ts';
import { parseJson, requireStorable } from '../../core/json.ts';
import { parse } from '../../core/operations/validate.ts';
import type { Runtime } from '../../core/modules/registry.ts';
import type { Parameters } from './engine.ts';
import { engineOf } from './lazy-engine.ts';

const GRAPHQL_RESPONSE_TYPE = 'application/graphql-response+json';

const object = z.record(z.string(), z.unknown()).nullish();
export const parameters: z.ZodType<Parameters> = z.object({
  query: z.string(),
  operationName: z.string().nullish(),
  variables: object,
  extensions: object,
});

function fromQueryString({ query, operationName, variables }: Request['query']): unknown {
  requireStorable({ query, operationName });
  if (typeof variables !== 'string') return { query, operationName, variables };
  try {
    return { query, operationName, variables: variables.trim() ? parseJson(variables) : null };
  } catch (error) {
    const isMalformed = error instanceof ApiError && error.details?.[0]?.field === 'body';
    throw isMalformed ? invalid('variables', 'must be a JSON object') : error;
  }
}

async function fromBody(request: Request, response: Response): Promise<unknown> {
  // A browser sends a form to any site with no preflight, and with the user's cookies.
  if (!/^application\/json\s*(;|$)/i.test(request.headers['content-type'] ?? '')) {
    throw new ApiError('UNSUPPORTED_MEDIA_TYPE', `Send Content-Type: ${JSON_TYPE}`);
  }
  const body = await readJsonBody(request, response);
  if (Array.isArray(body)) throw invalid('body', 'must be one request: batches are not taken');
  return body ?? {};
}

async function readParameters(request: Request, response: Response): Promise<Parameters> {
  const isPost = request.method === 'POST';
  return parse(
    parameters,
    isPost ? await fromBody(request, response) : fromQueryString(request.query),
  );
}

function responseTypeOf(request: Request): string {
  if (!request.headers.accept?.includes(GRAPHQL_RESPONSE_TYPE)) return JSON_TYPE;
  return request.accepts(JSON_TYPE, GRAPHQL_RESPONSE_TYPE) || JSON_TYPE;
}

/** GraphQL over HTTP, as https://graphql.github.io/graphql-over-http/ has it. */
export function serveGraphql(services: Runtime): RequestHandler {
  return async (request, response) => {
    const isPost = request.method === 'POST';
    if (!isPost && request.method !== 'GET' && request.method !== 'HEAD') {
      response.setHeader('Allow', 'GET, POST');
      throw new ApiError('METHOD_NOT_ALLOWED', 'This path takes GET, POST');
    }
    const requestInfo = requestInfoOf(response);
    const sender = {
      requestInfo,
      mayMutate: isPost,
      idempotencyKey: request.get('idempotency-key'),
    };
    let sent: Promise<Parameters> | undefined;

    const { json, hasData, error, hasChanged } = await admit(
      services,
      requestInfo,
      { limit: 'graphql' },
      async (caller) => {
        const parameters = await (sent ??= readParameters(request, response));
        return (await engineOf(services)).answer(parameters, { ...sender, caller });
      },
    ).catch((error: unknown) => {
      if (error instanceof ApiError && error.status === 405) response.setHeader('Allow', 'POST');
      throw error;
    });

    // The engine has logged our own faults, each with its cause.
    if (error && error.status < 500) requestInfo.error = error;
    // Clients that ask for plain JSON read the body only after a 200.
    const type = responseTypeOf(request);
    const isRefusal = error && !hasData && type === GRAPHQL_RESPONSE_TYPE;
    sendAnswer(response, isRefusal ? error.status : 200, json, { type, hasChanged });
  };
}
