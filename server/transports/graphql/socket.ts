import type { IncomingMessage } from 'node:http';
import { CloseCode, makeServer, type SubscribePayload } from 'graphql-ws';
import {
  GraphQLError,
  parse as parseDocument,
  type ExecutionArgs,
  type ExecutionResult,
  type FormattedExecutionResult,
} from 'grafast/graphql';
import type { WebSocket } from 'ws';
import { admit } from '../../core/credentials/admit.ts';
import { asApiError, type ApiError } from '../../core/errors.ts';
import { handshakeInfo } from '../../core/events/handshake.ts';
import { MAX_BUFFERED_BYTES, Reader } from '../../core/events/reader.ts';
import { parseJson } from '../../core/json.ts';
import { parse } from '../../core/operations/validate.ts';
import type { Runtime } from '../../core/modules/registry.ts';
import { formatProblem } from './errors.ts';
import { parameters } from './http.ts';
import { engineOf } from './lazy-engine.ts';

const PING_EVERY_MS = 25_000;
const TRY_AGAIN_LATER = 1013;

// graphql-ws would parse and run each request itself. It is handed this one instead, whose
// "execution" returns what the engine has made of the real one.
const STAND_IN = parseDocument('{ __typename }');

type Results = ExecutionResult | AsyncIterable<ExecutionResult>;

/** 4403 is what the protocol closes with when it refuses a credential. */
function closeFor(socket: WebSocket, error: ApiError): void {
  const isTemporary = error.status >= 500 || error.status === 429;
  socket.close(isTemporary ? TRY_AGAIN_LATER : CloseCode.Forbidden, error.message.slice(0, 100));
}

async function run(
  services: Runtime,
  reader: Reader,
  payload: SubscribePayload,
): Promise<ExecutionArgs | GraphQLError[]> {
  const { requestInfo } = reader;
  let errors;
  try {
    const answer = await admit(services, requestInfo, { limit: 'graphql' }, async (caller) => {
      const request = parse(parameters, payload);
      const engine = await engineOf(services);
      const subscription = await engine.subscribe(request, caller, reader);
      if (subscription) return subscription;
      const { json } = await engine.answer(request, { caller, requestInfo, mayMutate: true });
      return JSON.parse(json) as FormattedExecutionResult;
    });
    if (Symbol.asyncIterator in answer || answer.data !== undefined) {
      return { document: STAND_IN, contextValue: answer } as ExecutionArgs;
    }
    errors = answer.errors ?? [];
  } catch (thrown) {
    const error = asApiError(thrown);
    if (error.status === 500)
      services.logger.error(
        { err: error.cause, request_id: requestInfo.requestId },
        'A GraphQL socket failed',
      );
    errors = [formatProblem({ error }, requestInfo.requestId)];
  }
  return errors.map(({ message, extensions }) => new GraphQLError(message, { extensions }));
}

/** While the client lags, nothing more is read from it or taken from its subscriptions. */
function send(socket: WebSocket, text: string): Promise<void> {
  return new Promise((resolve) => {
    socket.send(text, () => {
      if (socket.bufferedAmount <= MAX_BUFFERED_BYTES) socket.resume();
      resolve();
    });
    if (socket.bufferedAmount > MAX_BUFFERED_BYTES) socket.pause();
    else resolve();
  });
}

/** Finds a peer that has vanished without closing. */
function keepAlive(socket: WebSocket): void {
  let hasAnswered = true;
  const timer = setInterval(() => {
    if (!hasAnswered) return socket.terminate();
    hasAnswered = false;
    socket.ping();
  }, PING_EVERY_MS);
  socket.on('pong', () => (hasAnswered = true)).once('close', () => clearInterval(timer));
}

export function serveSocket(services: Runtime, socket: WebSocket, request: IncomingMessage): void {
  if (socket.readyState !== socket.OPEN) return;
  let reader: Reader | undefined;
  const transport = {
    bufferedBytes: () => socket.bufferedAmount,
    end: (error: ApiError) => closeFor(socket, error),
  };

  const protocol = makeServer({
    connectionInitWaitTimeout: 10_000,
    async onConnect({ connectionParams }) {
      try {
        reader = await Reader.admit(
          services,
          handshakeInfo(request, connectionParams, services.config),
          transport,
        );
        if (socket.readyState !== socket.OPEN) reader.close();
      } catch (error) {
        closeFor(socket, asApiError(error));
      }
      return reader !== undefined;
    },
    onSubscribe: (_context, _id, payload) => run(services, reader as Reader, payload),
    execute: ({ contextValue }) => contextValue as Results,
  });

  const closed = protocol.opened(
    {
      protocol: socket.protocol,
      send: (text) => send(socket, text),
      close: (code, reason) => socket.close(code, reason),
      onMessage: (handle) =>
        socket.on('message', (bytes: Buffer) => {
          const text = bytes.toString();
          // It holds the message to the rules of a request's body.
          Promise.resolve(text)
            .then(parseJson)
            .then(() => handle(text))
            .catch((error: unknown) =>
              socket.close(
                CloseCode.BadRequest,
                asApiError(error)
                  .message.replace(/[^ -~]/g, '?')
                  .slice(0, 120),
              ),
            );
        }),
    },
    undefined,
  );
  socket.once('close', (code) => {
    reader?.close();
    void closed(code, '');
  });
  keepAlive(socket);
  socket.resume();
}
