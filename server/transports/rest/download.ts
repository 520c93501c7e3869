import type { Response } from 'express';
import type { Caller } from '../../core/credentials/caller.ts';
import type { InScope } from '../../core/database/database.ts';
import { ApiError, asApiError } from '../../core/errors.ts';
import { Reader } from '../../core/events/reader.ts';
import { requestInfoOf } from '../../core/http/request-info.ts';
import type { Download } from '../../core/operations/define.ts';
import type { Services } from '../../core/services.ts';

const STALLED_AFTER_MS = 60_000;

/** Sends no faster than the client reads. After the first chunk, a failure can only cut the connection. */
export async function sendDownload(
  services: Services,
  { fileName, chunks }: Download,
  response: Response,
): Promise<void> {
  const requestInfo = requestInfoOf(response);
  const cutOff = (error: ApiError): void => {
    requestInfo.error ??= error;
    response.destroy();
  };
  const caller = requestInfo.caller as Caller;
  const reader = new Reader(services, requestInfo, caller, {
    bufferedBytes: () => 0,
    end: cutOff,
    isFinite: true,
  });
  if (response.closed) reader.close();
  response.once('close', () => reader.close());
  let drained = Promise.withResolvers<void>();
  // One listener for good: the compression middleware cannot take one off again.
  response.on('drain', () => drained.resolve());
  reader.closed.addEventListener('abort', () => drained.resolve());
  // As the caller was when it began: it ends if their role changes.
  const inScope: InScope = (work) =>
    services.database.inScope(caller.scope, { readOnly: true }, work);

  try {
    for await (const chunk of chunks(inScope)) {
      if (reader.closed.aborted) return;
      if (!response.headersSent) response.attachment(fileName);
      if (response.req.method === 'HEAD') break;
      drained = Promise.withResolvers();
      if (response.write(chunk)) continue;
      const stalled = setTimeout(
        () => reader.close(new ApiError('CLIENT_CLOSED', 'The client does not read')),
        STALLED_AFTER_MS,
      );
      await drained.promise;
      clearTimeout(stalled);
    }
    response.end();
  } catch (error) {
    if (!response.headersSent) throw error;
    if (!reader.closed.aborted) cutOff(asApiError(error));
  } finally {
    reader.close();
  }
}
