import { useEffect, useRef, useState } from 'react';
import type { StreamEvent } from '../../data/api.ts';
import { refresh } from '../../data/queries.ts';
import { messageOf } from '../../ui/toasts.tsx';
import { withEvent, type Line } from './lines.ts';

interface Turn {
  /** The whole session, while a turn is under way. */
  lines: Line[] | undefined;
  failure: string | undefined;
  /** The last turn was stopped in the middle of a reply, which may not be saved yet. */
  wasCutShort: boolean;
  /** It rejects when the turn is refused before it begins. */
  take: (
    before: Line[],
    open: (signal: AbortSignal) => AsyncIterable<StreamEvent>,
  ) => Promise<void>;
  stop: () => void;
}

export function useTurn(): Turn {
  const [lines, setLines] = useState<Line[]>();
  const [failure, setFailure] = useState<string>();
  const [wasCutShort, setCutShort] = useState(false);
  const stopping = useRef<AbortController>(undefined);
  useEffect(() => () => stopping.current?.abort(), []);

  const take: Turn['take'] = async (before, open) => {
    const { signal } = (stopping.current = new AbortController());
    setLines(before);
    setFailure(undefined);
    let refusal: Error | undefined;
    let now = before;
    try {
      for await (const event of open(signal)) {
        now = withEvent(now, event);
        setLines(now);
      }
    } catch (error) {
      const { status } = error as { status?: number };
      const hasBegun = status === 200 || now !== before;
      if (!signal.aborted && hasBegun) setFailure(messageOf(error));
      else if (!signal.aborted) refusal = error as Error;
    }
    setCutShort(signal.aborted && now.at(-1)?.kind === 'assistant');
    // The server saves a partial reply only once it has noticed the hang-up.
    if (signal.aborted) await new Promise((resolve) => setTimeout(resolve, 1000));
    // Twice: a new session's messages can be read only once its id has been.
    await refresh().then(refresh);
    setLines(undefined);
    if (refusal) throw refusal;
  };
  return { lines, failure, wasCutShort, take, stop: () => stopping.current?.abort() };
}
