// Keeps what is shown of an app's table current. An event is only the cue to read the page again, so
// Postgres decides which rows match, in which order, and which the user may still see. That costs a
// request a second while the table is busy, however many events there are.
import { useEffect, useState } from 'react';
import { pause } from '../../../sdk/transport.ts';
import { queries } from './queries.ts';
import { queryKeyOf } from './rows.ts';
import { COME_BACK_MS, connect, socket, type Payload } from './socket.ts';
import type { Table } from './tables.ts';

const GAP_MS = 1000;

export type Liveness = 'joining' | 'live' | 'lost';

/** The function that it gives reads the table's queries again: at once, and then at most every `GAP_MS`. */
function throttledRefresh(queryKey: string[]): () => void {
  let [isWanted, isRunning] = [false, false];
  async function run(): Promise<void> {
    isRunning = true;
    while (isWanted) {
      // An answer that is on its way may have been read before the change.
      await queries.refetchQueries({ queryKey, fetchStatus: 'fetching' }, { cancelRefetch: false });
      isWanted = false;
      await queries.invalidateQueries({ queryKey });
      await pause(GAP_MS);
    }
    isRunning = false;
  }
  return () => {
    isWanted = true;
    if (!isRunning) void run();
  };
}

/** Gives the function that stops following. */
function follow(table: string, singular: string, report: (state: Liveness) => void): () => void {
  const queryKey = queryKeyOf({ table });
  const refresh = throttledRefresh(queryKey);
  const hasFailedRead = (): boolean =>
    queries
      .getQueryCache()
      .findAll({ queryKey, type: 'active' })
      .some(({ state }) => state.error);
  let cursor: number | undefined;
  let retry: number | undefined;
  let isStopped = false;

  function joinLater(): void {
    // The cursor may be what was refused. With none, the table is read again after the join.
    cursor = undefined;
    report('lost');
    clearTimeout(retry);
    retry = window.setTimeout(join, COME_BACK_MS);
  }

  function join(): void {
    clearTimeout(retry);
    if (!socket.connected) return;
    socket.emit('table:join', { table, after: cursor }, (answer: Payload) => {
      if (isStopped) return;
      if (!answer.success) return joinLater();
      if (cursor === undefined || hasFailedRead()) refresh();
      cursor ??= answer.event_cursor as number;
      report('live');
    });
  }

  function onChange({ event_cursor }: Payload): void {
    cursor = event_cursor as number;
    refresh();
  }

  const listeners = Object.entries({
    connect: join,
    disconnect: () => report('lost'),
    connect_error: () => report('lost'),
    error: (error: Payload) => error.table === table && joinLater(),
    [`${singular}.created`]: onChange,
    [`${singular}.updated`]: onChange,
    [`${singular}.deleted`]: onChange,
  });
  for (const [name, listener] of listeners) socket.on(name, listener);
  connect();
  join();
  return () => {
    isStopped = true;
    clearTimeout(retry);
    for (const [name, listener] of listeners) socket.off(name, listener);
    if (socket.connected) socket.emit('table:leave', { table });
  };
}

/** Undefined for a table that has no events. */
export function useLiveTable({ table, singular, has_events }: Table): Liveness | undefined {
  const [state, setState] = useState<Liveness>('joining');
  useEffect(
    () => (has_events ? follow(table, singular, setState) : undefined),
    [table, singular, has_events],
  );
  return has_events ? state : undefined;
}
