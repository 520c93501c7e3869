import { useEffect, useEffectEvent, useState } from 'react';
import { api, type StreamEvent } from '../../data/api.ts';

const RECONNECT_MS = 3000;
const READ_AGAIN_MS = 2000;

const STATES: Record<string, string> = {
  'node:start': 'running',
  'node:waiting_approval': 'waiting',
  'node:complete': 'completed',
  'node:error': 'failed',
};

export const edgeKey = (source: unknown, target: unknown): string =>
  JSON.stringify([source, target]);

export interface Progress {
  /** By node. */
  states: Map<unknown, string>;
  /** By `edgeKey`. */
  taken: Set<string>;
}

function advance({ states, taken }: Progress, { event, data }: StreamEvent): Progress {
  const state = STATES[event];
  const isEdge = event === 'edge:traversed';
  return {
    states: state ? new Map(states).set(data.node_id, state) : states,
    taken: isEdge ? new Set(taken).add(edgeKey(data.source, data.target)) : taken,
  };
}

/**
 * Follows a run's events, from its start. `readAgain` is called when the run is known to have
 * changed, but seldom enough for the rate limit. A run that is retried is followed again.
 */
export function useProgress(
  run: { id: string; runId: string; isOver: boolean },
  readAgain: () => void,
): Progress {
  const { id, runId, isOver } = run;
  const [progress, setProgress] = useState<Progress>({ states: new Map(), taken: new Set() });
  const [connections, setConnections] = useState(0);
  const notify = useEffectEvent(readAgain);
  useEffect(() => {
    const leaving = new AbortController();
    const { signal } = leaving;
    let timer: ReturnType<typeof setTimeout> | undefined;
    let dueAt = Infinity;
    function readWithin(ms: number): void {
      if (isOver || Date.now() + ms >= dueAt) return;
      clearTimeout(timer);
      dueAt = Date.now() + ms;
      timer = setTimeout(() => {
        dueAt = Infinity;
        notify();
      }, ms);
    }
    async function follow(): Promise<void> {
      for await (const event of api.stream('workflow_runs_events', { id, runId }, { signal })) {
        setProgress((known) => advance(known, event));
        readWithin(/^run:|waiting_approval/.test(event.event) ? 50 : READ_AGAIN_MS);
      }
    }
    // A stream that ends before the run is known to have, broken or not, is opened again.
    const reconnect = (): void => {
      if (!isOver)
        setTimeout(() => signal.aborted || setConnections(connections + 1), RECONNECT_MS);
    };
    follow().then(reconnect, reconnect);
    return () => {
      leaving.abort();
      clearTimeout(timer);
    };
  }, [id, runId, isOver, connections]);
  return progress;
}
