// The four ways to receive the events of an app's tables. Each follows from the first event, where it can.
import { once } from 'node:events';
import { createServer, get, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { createClient } from 'graphql-ws';
import { createParser } from 'eventsource-parser';
import { io } from 'socket.io-client';
import WebSocket from 'ws';
import type { Table } from '../../tables/table.ts';
import type { User } from '../parties.ts';
import type { Way } from '../report.ts';
import { post } from './http.ts';

export interface Listener {
  event: (name: string, cursor: number, payload: unknown) => void;
  failure: (reason: unknown) => void;
}

/** It follows until the signal is aborted. */
type Follow = (
  user: User,
  tables: Table[],
  listener: Listener,
  signal: AbortSignal,
) => Promise<void>;

const bySocketIo: Follow = async ({ url, token }, tables, listener, signal) => {
  const socket = io(url, {
    auth: { token },
    transports: ['websocket'],
    forceNew: true,
    reconnection: false,
  });
  signal.addEventListener('abort', () => socket.close());
  socket.on('error', listener.failure).on('connect_error', listener.failure);
  socket.onAny((name: string, payload: { event_cursor?: number }) => {
    if (payload.event_cursor) listener.event(name, payload.event_cursor, payload);
  });
  for (const { table } of tables) {
    const answer = (await socket
      .timeout(10_000)
      .emitWithAck('table:join', { table, after: 0 })) as {
      success: boolean;
    };
    if (!answer.success) listener.failure(answer);
  }
};

// An aborted `fetch` opens a new connection, for which the server would wait as it stops.
const bySse: Follow = async ({ url, token }, tables, listener, signal) => {
  for (const { name } of tables) {
    const headers = { authorization: `Bearer ${token}` };
    const request = get(`${url}/api/v2/tables/${name}/events?after=0`, { headers, signal });
    const [response] = (await once(request.on('error', listener.failure), 'response')) as [
      IncomingMessage,
    ];
    const parser = createParser({
      onEvent: ({ event = '', id, data }) => listener.event(event, Number(id), data),
    });
    if (response.statusCode !== 200) listener.failure(await text(response));
    else
      response
        .setEncoding('utf8')
        .on('data', (chunk: string) => parser.feed(chunk))
        .on('error', listener.failure);
  }
};

const SUBSCRIPTION =
  'subscription ($table: String!) { tableEvents(table: $table, after: 0) { name eventCursor data } }';

const bySubscription: Follow = ({ url, token }, tables, listener, signal) => {
  const client = createClient({
    url: `${url.replace('http', 'ws')}/graphql`,
    webSocketImpl: WebSocket,
    connectionParams: { token },
    retryAttempts: 0,
  });
  signal.addEventListener('abort', () => client.terminate());
  for (const { table } of tables) {
    client.subscribe<{ tableEvents: { name: string; eventCursor: number } | null }>(
      { query: SUBSCRIPTION, variables: { table } },
      {
        next({ data, errors }) {
          const event = data?.tableEvents;
          if (event) listener.event(event.name, event.eventCursor, event);
          else listener.failure(errors);
        },
        error: listener.failure,
        complete: () => {},
      },
    );
  }
  return Promise.resolve();
};

/** On `*`, so that it gets what the app's code emits too. */
const byWebhook: Follow = async (user, _tables, listener, signal) => {
  const receiver = createServer((request, response) => {
    text(request)
      .then((body) => {
        const { event, data } = JSON.parse(body) as {
          event: string;
          data: { event_cursor: number };
        };
        listener.event(event, data.event_cursor, data);
      })
      .catch(listener.failure)
      .finally(() => response.end());
  });
  signal.addEventListener('abort', () => receiver.close().closeAllConnections());
  await once(receiver.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${(receiver.address() as AddressInfo).port}`;
  const answer = await post(user, '/api/v2/developer/webhooks', { url, events: ['*'] });
  if (!answer.isSuccess) listener.failure(answer.text);
};

export const FOLLOWERS: [Way, Follow][] = [
  ['Socket.io', bySocketIo],
  ['SSE', bySse],
  ['GraphQL subscriptions', bySubscription],
  ['webhooks', byWebhook],
];
