import { setTimeout as sleep } from 'node:timers/promises';
import type { Response } from 'express';
import type { Caller } from '../../core/credentials/caller.ts';
import type { InScope } from '../../core/database/database.ts';
import { sql } from '../../core/database/sql.ts';
import { ApiError, asApiError } from '../../core/errors.ts';
import { Reader } from '../../core/events/reader.ts';
import { describeError } from '../../core/http/respond.ts';
import { requestInfoOf } from '../../core/http/request-info.ts';
import type { Frame, LiveStream } from '../../core/operations/define.ts';
import type { Services } from '../../core/services.ts';
import { openStream } from './event-stream.ts';

/** The first frames leave one by one. Later ones gather for this long, and share a check. */
const LONGEST_GATHERING_MS = 40;

const textOf = ({ name, data }: Frame): string =>
  `${name ? `event: ${name}\n` : ''}data: ${JSON.stringify(data)}\n\n`;

/** Server-sent events that are made as they are sent. Until it is opened, a failure is an ordinary error. */
export async function sendLiveStream(
  services: Services,
  { produce, errorFrame }: LiveStream,
  response: Response,
): Promise<void> {
  const requestInfo = requestInfoOf(response);
  const ending = new AbortController();
  const fail = (error: ApiError): void => {
    ending.abort(error);
    requestInfo.error = error;
    if (response.headersSent && !response.writableEnded)
      response.end(textOf(errorFrame(describeError(error, requestInfo.requestId))));
  };
  const reader = new Reader(services, requestInfo, requestInfo.caller as Caller, {
    bufferedBytes: () => response.writableLength,
    end: fail,
    isFinite: true,
  });
  const hangUp = (): void => {
    ending.abort(new ApiError('CLIENT_CLOSED', 'The client hung up'));
    reader.close();
  };
  if (response.closed) hangUp();
  response.once('close', hangUp);

  const scoped =
    (readOnly: boolean): InScope =>
    (work) =>
      reader.asCaller(({ scope }) => services.database.inScope(scope, { readOnly }, work));

  const waiting: Frame[] = [];
  let delivering: Promise<void> | undefined;
  let writes = 0;
  // The credential is checked after a frame was made, so none that is newer than a revocation leaves.
  async function deliver(): Promise<void> {
    try {
      do {
        const count = waiting.length;
        await scoped(true)((db) => db.queryAndMayCommit(sql`select`));
        if (reader.isReady()) response.write(waiting.splice(0, count).map(textOf).join(''));
        await sleep(Math.min(writes++, LONGEST_GATHERING_MS));
      } while (waiting.length > 0 && !reader.closed.aborted);
    } catch (error) {
      reader.close(asApiError(error));
    } finally {
      delivering = undefined;
    }
  }

  try {
    await produce({
      signal: ending.signal,
      inScope: scoped(false),
      open() {
        if (!reader.closed.aborted) openStream(services, response, reader);
      },
      send(frame) {
        if (reader.closed.aborted) return;
        waiting.push(frame);
        delivering ??= deliver();
      },
    });
    await delivering;
    if (!response.headersSent) ending.signal.throwIfAborted();
    response.end();
  } catch (error) {
    if (!response.headersSent) throw error;
    await delivering;
    if (!ending.signal.aborted) fail(asApiError(error));
  } finally {
    reader.close();
  }
}
