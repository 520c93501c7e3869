// One request to a platform. Its address is the operator's or the platform's own, never a tenant's.
import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import { explain } from '../../../core/outbound/errors.ts';
import { retryAfterSeconds } from '../../../core/outbound/retry-after.ts';
import { PlatformError } from '../platform-error.ts';

const TIMEOUT_SECONDS = 10;
const LONGEST_WAIT_SECONDS = 30;
const MAX_WAITS = 3;

export function jsonOrNothing(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** Discord's body is exact where its header is rounded. */
function askedPause(response: Response, text: string): number {
  const inBody = z.object({ retry_after: z.number() }).safeParse(jsonOrNothing(text)).data;
  return inBody?.retry_after ?? retryAfterSeconds(response.headers.get('retry-after') ?? undefined);
}

/** Sits out a short rate limit. The answer is whole, and neither a 429, a redirect nor a server's error. */
export async function exchange(
  title: string,
  url: string | URL,
  init: RequestInit,
  signal: AbortSignal,
): Promise<Response> {
  for (let waits = 0; ; waits++) {
    const timeout = AbortSignal.timeout(TIMEOUT_SECONDS * 1000);
    try {
      const response = await fetch(url, {
        ...init,
        redirect: 'manual',
        signal: AbortSignal.any([signal, timeout]),
      });
      const { status, headers } = response;
      const text = await response.text();
      if (status < 300 || (status >= 400 && status < 500 && status !== 408 && status !== 429)) {
        return new Response(text || null, { status, headers });
      }
      const retryAfter = askedPause(response, text);
      if (status !== 429) {
        throw new PlatformError(`${title} is not available: it answered ${status}`, {
          isTemporary: true,
          retryAfter,
        });
      }
      if (waits === MAX_WAITS || retryAfter > LONGEST_WAIT_SECONDS) {
        throw new PlatformError(
          `${title}'s rate limit is reached: try again in ${Math.ceil(retryAfter) || 1} seconds`,
          { isTemporary: true, retryAfter },
        );
      }
      await sleep(Math.ceil(retryAfter * 1000) || 1000, undefined, { signal });
    } catch (error) {
      if (error instanceof PlatformError) throw error;
      throw unreachable(title, error, signal.aborted ? signal : timeout);
    }
  }
}

/** A caller that has called it off gets its own reason back. */
export function unreachable(title: string, error: unknown, signal: AbortSignal): PlatformError {
  if (signal.aborted && (signal.reason as Error | undefined)?.name !== 'TimeoutError') {
    throw signal.reason;
  }
  const why = signal.aborted ? 'It did not answer in time' : explain(error).message;
  return new PlatformError(`${title} could not be reached. ${why}`, { isTemporary: true });
}

export function readAnswer<Shape>(title: string, shape: z.ZodType<Shape>, answer: unknown): Shape {
  const result = shape.safeParse(answer);
  if (result.success) return result.data;
  throw new PlatformError(`${title} gave an answer that is not understood`, { isTemporary: true });
}
