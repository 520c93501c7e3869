import type { IRouter, Request, RequestHandler, Response } from 'express';
import { admit } from '../../core/credentials/admit.ts';
import { ApiError } from '../../core/errors.ts';
import { jsonOf, readBody } from '../../core/http/json-body.ts';
import { sendAnswer } from '../../core/http/respond.ts';
import { requestInfoOf } from '../../core/http/request-info.ts';
import { KeyedSemaphore } from '../../core/limits/keyed-semaphore.ts';
import {
  Download,
  EventStream,
  LiveStream,
  type Operation,
  type PublicOperation,
  type Reply,
} from '../../core/operations/define.ts';
import { isPublic, type Method } from '../../core/operations/route.ts';
import { Replay } from '../../core/operations/idempotency.ts';
import { perform, performPublic } from '../../core/operations/perform.ts';
import type { RawInput } from '../../core/operations/validate.ts';
import type { Runtime } from '../../core/modules/registry.ts';
import { readAnyBody } from './bodies.ts';
import { sendDownload } from './download.ts';
import { sendEventStream } from './event-stream.ts';
import { sendLiveStream } from './live-stream.ts';

// An upload is held in memory until it is stored. A customer has room for two of the largest and
// many small ones, so an upload that stalls holds up no other.
const uploadMegabytes = new KeyedSemaphore(128);

/** What an upload may come to hold. One with no declared length may be of the largest size. */
function megabytesOf(request: Request, largest: number): number {
  const bytes = Number(request.get('content-length') ?? Infinity);
  return Math.min(Math.ceil(bytes / 2 ** 20) || 1, largest);
}

async function readRawInput(
  operation: Operation,
  request: Request,
  response: Response,
): Promise<RawInput> {
  return {
    params: request.params,
    query: operation.query && request.query,
    body: operation.body && (await readAnyBody(operation, request, response)),
  };
}

async function answerPublic(
  services: Runtime,
  operation: PublicOperation,
  request: Request,
  response: Response,
): Promise<Reply> {
  const requestInfo = requestInfoOf(response);
  if (operation.access === 'public') await services.limits.chargeAddress(requestInfo, 'public');
  const isInbound = operation.access === 'inbound';
  const bytes = isInbound ? await readBody(request, response) : Buffer.alloc(0);
  try {
    // A body can be read once, so an inbound operation's is parsed from the bytes that it gets too.
    const raw = await readRawInput(
      isInbound ? { ...operation, body: undefined } : operation,
      request,
      response,
    );
    if (isInbound && operation.body) raw.body = jsonOf(bytes, request.headers['content-type']);
    return await performPublic(operation, raw, { services, requestInfo, bytes });
  } catch (error) {
    const isRefused = error instanceof ApiError && [401, 404].includes(error.status);
    if (isRefused) await services.limits.chargeAddress(requestInfo, 'badCredentials');
    throw error;
  }
}

async function answer(
  services: Runtime,
  operation: Operation,
  request: Request,
  response: Response,
): Promise<Reply> {
  const requestInfo = requestInfoOf(response);
  let input: Promise<RawInput> | undefined;
  const readInput = (): Promise<RawInput> => (input ??= readRawInput(operation, request, response));

  if (isPublic(operation)) return answerPublic(services, operation, request, response);
  const { limit = 'general', outsideTenant } = operation;
  const idempotencyKey = request.get('idempotency-key');
  return admit(services, requestInfo, { limit, outsideTenant }, (caller) => {
    const run = (): Promise<Reply> =>
      perform(services, operation, {
        caller,
        readInput,
        idempotencyKey,
        headers: requestInfo.headers,
        setHeader: requestInfo.setHeader,
        canStream: true,
      });
    if (!operation.maxFileMegabytes) return run();
    const megabytes = megabytesOf(request, operation.maxFileMegabytes);
    return uploadMegabytes.run(caller.customerId ?? '', megabytes, run);
  });
}

function servePath(services: Runtime, operations: Operation[]): RequestHandler {
  const byMethod = new Map(operations.map((operation) => [operation.method, operation]));
  return async (request, response) => {
    const operation = byMethod.get(request.method === 'HEAD' ? 'GET' : (request.method as Method));
    if (!operation) {
      const allowed = [...byMethod.keys()].join(', ');
      response.setHeader('Allow', allowed);
      throw new ApiError('METHOD_NOT_ALLOWED', `This path takes ${allowed}`);
    }
    const reply = await answer(services, operation, request, response);
    if (reply instanceof EventStream) return sendEventStream(services, reply, request, response);
    if (reply instanceof LiveStream) return sendLiveStream(services, reply, response);
    if (reply instanceof Download) return sendDownload(services, reply, response);
    if (reply instanceof Replay) response.setHeader('Idempotent-Replayed', 'true');
    const { status, body } = reply;
    const hasChanged = operation.method !== 'GET';
    if (operation.text && typeof body === 'string')
      sendAnswer(response, status, body, { hasChanged, type: operation.text.type });
    else sendAnswer(response, status, JSON.stringify(body), { hasChanged });
  };
}

/** One route for each path. A fixed segment goes before a parameter: `/workflows/health`, then `/workflows/:id`. */
export function addRestRoutes(router: IRouter, services: Runtime): void {
  const parameterCount = (path: string): number => path.split(':').length;
  const byPath = [...Map.groupBy(services.registry.operations, (operation) => operation.path)].sort(
    ([a], [b]) => parameterCount(a) - parameterCount(b),
  );
  for (const [path, operations] of byPath) {
    router.all(
      path.startsWith('/v2/') ? [path, `/api${path}`] : path,
      servePath(services, operations),
    );
  }
}
