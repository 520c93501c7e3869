import { createClient } from 'graphql-ws';
import { io, type ManagerOptions, type SocketOptions } from 'socket.io-client';
import { expect, onTestFinished } from 'vitest';
import WebSocket from 'ws';
import type { Client } from './client.ts';
import { eventually } from './process.ts';

const tokenOf = ({ headers }: Client) => headers.authorization?.replace('Bearer ', '');

/** A real Socket.io client with the credential of `client`. Rejects with the server's refusal. */
export async function connect(
  client: Client,
  options: Partial<ManagerOptions & SocketOptions> = {},
) {
  const socket = io(client.url, {
    auth: { token: tokenOf(client) },
    transports: ['websocket'],
    forceNew: true,
    reconnection: false,
    ...options,
  });
  onTestFinished(() => void socket.close());
  const received = [];
  socket.onAny((name, payload) => received.push({ ...payload, name }));
  await new Promise((resolve, reject) => {
    socket
      .once('connected', resolve)
      .once('disconnect', (reason) => reject(new Error(reason)))
      .once('connect_error', (error) => reject(error['data'] ?? error));
  });

  const named = (name: string) => received.filter((one) => one.name === name);
  const events = () => received.filter((one) => 'event_cursor' in one);
  return {
    socket,
    named,
    /** Those from the log. */
    events,
    emit: (name: string, payload?: unknown) => socket.emitWithAck(name, payload),
    async join(conversationId: string, after?: number) {
      const answer = await socket.emitWithAck('conversation:join', { conversationId, after });
      expect(answer).toMatchObject({ success: true });
      return answer;
    },
    /** Waits until there are that many of this name, and returns them. */
    awaitNamed: (name: string, count = 1) =>
      eventually(() => (expect(named(name).length).toBeGreaterThanOrEqual(count), named(name))),
    awaitEnd: () => eventually(() => expect(socket.connected).toBe(false)),
  };
}

/** A real graphql-ws client with the credential of `client`. */
export function graphqlSocket(
  client: Client,
  connectionParams: Record<string, unknown> = { token: tokenOf(client) },
  headers = {},
) {
  const state = {
    closedWith: undefined as number | undefined,
    raw: undefined as WebSocket | undefined,
  };
  const socket = createClient({
    url: `${client.url.replace('http', 'ws')}/graphql`,
    webSocketImpl: class extends WebSocket {
      constructor(url: string, protocol: string) {
        super(url, protocol, { headers });
        // The client lets go of a socket that it closes while it is still opening.
        state.raw = this.on('error', () => {});
      }
    },
    connectionParams,
    retryAttempts: 0,
    on: { closed: (event) => (state.closedWith = event['code']) },
  });
  onTestFinished(() => socket.terminate());

  function subscribe(query: string, variables?: Record<string, unknown>) {
    const run = { results: [], failure: undefined, isComplete: false };
    const stop = socket.subscribe(
      { query, variables },
      {
        next: (result) => run.results.push(result),
        error: (error) => (run.failure = error),
        complete: () => (run.isComplete = true),
      },
    );
    return Object.assign(run, {
      stop,
      events: () => run.results.map(({ data }) => data.conversationEvents),
      awaitResults: (count: number) =>
        eventually(() => (expect(run.results.length).toBeGreaterThanOrEqual(count), run.results)),
      awaitFailure: () => eventually(() => (expect(run.failure).toBeDefined(), run.failure)),
    });
  }

  /** With a cursor, so that what happens next is received however soon it happens. */
  const follow = (id: string, after: number, fields = 'name eventCursor data') =>
    subscribe(
      `subscription ($id: UUID!, $after: Int) { conversationEvents(conversationId: $id, after: $after) { ${fields} } }`,
      { id, after },
    );
  return { state, subscribe, follow, close: () => socket.terminate() };
}
