import { connectionFailed, LvngError, type ErrorBody } from './errors.ts';
import { messagesOf } from './server-sent-events.ts';
import { backoffMs, pause, type CallOptions, type Outgoing, type Transport } from './transport.ts';

export interface StreamEvent {
  event: string;
  /** Where the stream can be resumed from, if it can. */
  id: string | undefined;
  data: Record<string, unknown>;
}

/** A GET that breaks goes on from its last event. A POST cannot be sent twice, so it throws. */
export async function* eventsOf(
  transport: Transport,
  outgoing: Outgoing,
  options: CallOptions,
): AsyncGenerator<StreamEvent> {
  const headers: Record<string, string> = { accept: 'text/event-stream', ...options.headers };
  for (let breaks = 0; ; breaks++) {
    const response = await transport.send(outgoing, { ...options, headers }, (answer) =>
      Promise.resolve(answer),
    );
    if (
      response.status !== 204 &&
      !response.headers.get('content-type')?.includes('event-stream')
    ) {
      await response.body?.cancel();
      throw new TypeError('The answer is no stream: send `stream: true`, or use `call`');
    }
    try {
      for await (const { event, id, data: text } of messagesOf(response)) {
        const data = JSON.parse(text) as StreamEvent['data'];
        if (event === 'error') throw new LvngError(response.status, data as ErrorBody);
        if (id) headers['last-event-id'] = id;
        breaks = 0;
        yield { event: event ?? (typeof data.type === 'string' ? data.type : 'message'), id, data };
      }
      return;
    } catch (error) {
      options.signal?.throwIfAborted();
      if (error instanceof LvngError) throw error;
      if (outgoing.method !== 'GET' || breaks >= transport.retries)
        throw connectionFailed(transport.root, error);
      await pause(backoffMs(breaks), options.signal);
    }
  }
}
