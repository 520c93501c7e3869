import type { Request, Response } from 'express';
import { z } from 'zod';
import type { Caller } from '../../core/credentials/caller.ts';
import type { ApiError } from '../../core/errors.ts';
import { eventCursor } from '../../core/events/cursor.ts';
import { Reader } from '../../core/events/reader.ts';
import { describeError } from '../../core/http/respond.ts';
import { requestInfoOf } from '../../core/http/request-info.ts';
import type { EventStream } from '../../core/operations/define.ts';
import { parse } from '../../core/operations/validate.ts';
import type { Services } from '../../core/services.ts';

const resumption = z.object({ 'Last-Event-ID': eventCursor.optional() });

const frame = (name: string, data: object, id?: number): string =>
  `${id === undefined ? '' : `id: ${id}\n`}event: ${name}\ndata: ${JSON.stringify({ type: name, ...data })}\n\n`;

/** Sends the headers at once, and a heartbeat for as long as the reader lasts. */
export function openStream({ timings }: Services, response: Response, reader: Reader): void {
  response.writeHead(200, {
    'Content-Type': 'text/event-stream',
    // These keep proxies from compressing it, or holding it back.
    'Cache-Control': 'no-store, no-transform',
    'X-Accel-Buffering': 'no',
  });
  response.write(': open\n\n');
  const heartbeat = setInterval(
    () => reader.isReady() && response.write(': heartbeat\n\n'),
    timings.heartbeatEveryMs,
  );
  reader.closed.addEventListener('abort', () => clearInterval(heartbeat));
}

/** Server-sent events. Until the first byte, a failure is an ordinary error. */
export async function sendEventStream(
  services: Services,
  { source }: EventStream,
  request: Request,
  response: Response,
): Promise<void> {
  const requestInfo = requestInfoOf(response);
  const sent = parse(resumption, { 'Last-Event-ID': request.get('last-event-id') || undefined });
  const end = (error: ApiError): void => {
    if (!response.headersSent) return;
    // After a broken connection the client comes back by itself. One that does not read needs no words.
    if (error.status >= 500) response.destroy();
    else response.end(frame('error', describeError(error, requestInfo.requestId)));
  };
  const reader = new Reader(services, requestInfo, requestInfo.caller as Caller, {
    bufferedBytes: () => response.writableLength,
    end,
  });
  response.once('close', () => reader.close());

  const { position, head } = await services.events.locate(
    reader,
    source.streamId,
    sent['Last-Event-ID'] ?? source.after,
  );
  if (response.closed) return reader.close();
  // The one status after which EventSource does not reconnect.
  if (source.hasEnded && position === head) return void response.status(204).end();

  services.events.follow(reader, source.streamId, position, {
    event({ name, number, data }) {
      if (source.isShown(name))
        response.write(frame(name, source.isOfTable ? { data } : data, number));
      // An earlier end may have been followed by a retry.
      if (name !== source.lastName || number < head) return;
      reader.close();
      response.end();
    },
    end: (error) => reader.close(error),
  });
  openStream(services, response, reader);
  if (source.isOfTable) response.write(frame('ready', {}, position));
  if (request.method === 'HEAD') response.end();
}
