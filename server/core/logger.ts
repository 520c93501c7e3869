import { pino, destination, stdTimeFunctions, type DestinationStream, type Logger } from 'pino';
import type { Config } from './config.ts';

export type { Logger };

/** A Postgres error's `detail` quotes the row that failed, so only these fields are logged. */
function describeError(error: unknown): object {
  if (!(error instanceof Error)) return { message: String(error) };
  const { name, message, stack, cause } = error;
  const code = 'code' in error ? error.code : undefined;
  return {
    name,
    message,
    code,
    stack,
    cause: cause === undefined ? undefined : describeError(cause),
  };
}

async function standardOutput(): Promise<DestinationStream> {
  // Each write wakes a thread, which costs more than the line does.
  if (!process.stdout.isTTY)
    return destination({ sync: false, minLength: 8192, periodicFlush: 50 });
  const { default: pretty } = await import('pino-pretty');
  return pretty({ ignore: 'pid,hostname', singleLine: true, sync: true });
}

/** JSON lines, or readable ones on a terminal. */
export async function createLogger(
  level: Config['LVNG_LOG_LEVEL'],
  stream?: DestinationStream,
): Promise<Logger> {
  return pino(
    {
      level,
      timestamp: stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
      serializers: { err: describeError },
    },
    stream ?? (await standardOutput()),
  );
}
