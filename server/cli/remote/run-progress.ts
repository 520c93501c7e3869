import { LvngError, type LvngClient, type Run, type StreamEvent } from '../../../sdk/index.ts';
import { plain } from '../output.ts';

export interface RunAddress {
  id: string;
  runId: string;
}

/** Undefined for an event that would tell a person nothing new. */
export function lineOf({ event, data }: StreamEvent): string | undefined {
  const node = plain(data.node_id);
  const attempt = Number(data.attempt) > 1 ? `, attempt ${plain(data.attempt)}` : '';
  const lines: Record<string, string> = {
    'run:start': `Run ${plain(data.run_id)}`,
    'node:start': `  ${node}: started${attempt}`,
    'node:complete': `  ${node}: done in ${plain(data.duration_ms)} ms`,
    'node:error': `  ${node}: failed: ${plain(data.error)}`,
    'node:waiting_approval': `  ${node}: waits for approval: ${plain(data.approval_prompt)}`,
    'run:resumed': 'Resumed',
    'run:complete': `Ended ${plain(data.status)} after ${plain(data.duration_ms)} ms`,
  };
  return lines[event];
}

/** What a run's events would have said, once they have left the log. */
function eventsFromTrace({ node_trace }: Run): StreamEvent[] {
  return node_trace.map(({ node_id, status, error, started_at, finished_at }) => {
    const duration_ms = finished_at && Date.parse(finished_at) - Date.parse(started_at);
    const event = { completed: 'node:complete', failed: 'node:error' }[status as string];
    return { event: event ?? 'node:start', id: undefined, data: { node_id, error, duration_ms } };
  });
}

/** Reports each event from the run's start, and resolves when it has ended. */
export async function followRun(
  client: LvngClient,
  address: RunAddress,
  report: (event: StreamEvent) => void,
): Promise<Run> {
  let isExpired = false;
  try {
    for await (const event of client.stream('workflow_runs_events', address)) report(event);
  } catch (error) {
    isExpired = error instanceof LvngError && error.code === 'CURSOR_EXPIRED';
    if (!isExpired) throw error;
  }
  const { run } = await client.call('workflow_runs_get', address);
  if (isExpired) eventsFromTrace(run).forEach(report);
  return run;
}
